;;;; A tool that uses three libraries: it counts the runs of letters in its arguments, field by field.

(defpackage :tally
  (:use :common-lisp :alexandria :split-sequence)
  (:export #:main))

(in-package :tally)

(defun main ()
  (let ((counts (make-hash-table :test #'equal)))
    (dolist (field (mappend (curry #'split-sequence #\,) (uiop:command-line-arguments)))
      (ppcre:do-matches-as-strings (word "[a-z]+" field)
        (incf (gethash word counts 0))))
    (format t "~{~A=~D~^ ~}~%" (alist-plist (sort (hash-table-alist counts) #'string< :key #'car)))))
