;;;; Common Lisp for `words.py` to call.

(defpackage :words (:use :cl))
(in-package :words)

(defun commonest (text count)
  "The COUNT commonest words of TEXT that the host finds interesting, each in a pair with how often it comes."
  (let ((counts (make-hash-table :test #'equal)))
    (dolist (word (uiop:split-string (string-downcase text) :separator " ,."))
      (when (interesting-p word)
        (incf (gethash word counts 0))))
    (format t "~R different words" (hash-table-count counts))
    (let ((pairs (loop for word being the hash-keys of counts using (hash-value times) collect (cons word times))))
      (subseq (stable-sort pairs #'> :key #'cdr) 0 (min count (length pairs))))))

(defun collatz (number)
  "How many steps lead from NUMBER to 1. From 0 there is no end of them."
  (loop until (= number 1)
        do (setq number (if (evenp number) (ash number -1) (1+ (* 3 number))))
        count t))
