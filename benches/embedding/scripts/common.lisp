;; dialect: common

(defun next (n) (1+ n))
(defun first-of (list) (car list))
(defun ask (n) (host n))
(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(defun squares (n)
  (let ((numbers (loop for number from 1 to n collect number)))
    (reduce #'+ (mapcar (lambda (x) (* x x)) (remove-if-not #'evenp numbers)))))

(defun price (order)
  (let ((total (loop for item in (getf order :items) sum (* (getf item :cents) (getf item :count)))))
    (if (and (equal (getf order :country) "NO") (> total 1000)) (- total 100) total)))
