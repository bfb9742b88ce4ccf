(defpackage :shop (:use :cl))
(in-package :shop)

(defvar *rate* (initial-rate))

;; The price with tax.
(defun gross (net &optional (rate *rate*))
  (* net (+ 1 rate)))

(defun fib (n)
  "A number of Fibonacci's."
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(defgeneric describe-item (item))
(defmethod describe-item ((item integer)) (format nil "~R" item))
(defmethod describe-item ((item string)) (string-upcase item))

(defun fail-at-rate (rate)
  (let ((*rate* rate))
    (car *rate*)))

(defun spin ()
  (loop))

(defun sorted (items &key (by #'<))
  (values (sort (copy-seq items) by) :ignored))
