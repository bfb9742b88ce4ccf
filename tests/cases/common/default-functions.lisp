; dialect: common
; stress: no
;; CL-USER starts with EXIT, QUIT and GC, and a program may take each name for itself.
(format t "~S ~S~%" (gc :full t) (mapcar (lambda (name) (functionp (fdefinition name))) '(exit quit gc)))
; => NIL (T T T)

;; A definition holds for the calls above it.
(defun tidy () (gc 'heap))
(defgeneric gc (place))
(defmethod gc ((place symbol)) (list 'swept place))
(format t "~S~%" (tidy))
; => (SWEPT HEAP)

;; Another package's symbol takes the place of one that the program has not defined.
(defpackage :game (:use :cl) (:export #:quit))
(defun game:quit (player) (list player 'left))
(use-package :game)
(format t "~S ~S~%" (quit 'ann) (package-name (symbol-package 'quit)))
; => (ANN LEFT) "GAME"

(unwind-protect (exit :code 0)
  (format t "cleaned up~%"))
(format t "not reached~%")
; => cleaned up
