; dialect: common
;;; What an error of the core tells a handler, and the sign of a zero in a complex sum.

(defmacro show (form) `(format t "~S~%" (list ,form)))

(setq *print-pretty* nil)
(defun opaque (x) x)

(defun failed (function &rest operands)
  (handler-case (apply function operands)
    (arithmetic-error (c) (list (type-of c) (arithmetic-error-operation c) (arithmetic-error-operands c)))))
(show (failed #'/ 6 0))
; => ((DIVISION-BY-ZERO / (6 0)))
(show (failed #'mod 7 0))
; => ((DIVISION-BY-ZERO / (7 0)))
(show (failed #'floor 7 0))
; => ((DIVISION-BY-ZERO / (7 0)))
(show (failed #'/ 1 0d0))
; => ((DIVISION-BY-ZERO / (1.0d0 0.0d0)))
(show (failed #'* 1e30 1e30))
; => ((FLOATING-POINT-OVERFLOW * (1.0e30 1.0e30)))
(show (handler-case (/ 1 (opaque 0)) (error (c) (substitute #\| #\Newline (princ-to-string c)))))
; => ("arithmetic error DIVISION-BY-ZERO signalled|Operation was (/ 1 0).")
(show (handler-case (funcall (opaque 'absent)) (error (c) (princ-to-string c))))
; => ("The function COMMON-LISP-USER::ABSENT is undefined.")
(show (list (+ (opaque 1) #c(1d0 -0d0)) (- (opaque 1) #c(1d0 0d0)) (- #c(1d0 -0d0) (opaque 1))))
; => ((#C(2.0d0 0.0d0) #C(0.0d0 0.0d0) #C(0.0d0 -0.0d0)))
