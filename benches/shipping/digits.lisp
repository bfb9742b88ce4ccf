;;;; Prints the runs of digits in each argument, whose fields are between commas.

(defpackage :digits
  (:use :cl)
  (:export #:main))
(in-package :digits)

(defun runs-of-digits (field)
  (ppcre:all-matches-as-strings "[0-9]+" field))

(defun main ()
  (dolist (argument (uiop:command-line-arguments))
    (format t "~{~a~^ ~}~%" (alexandria:mappend #'runs-of-digits (split-sequence:split-sequence #\, argument)))))
