; dialect: common
; stress: no
; Calls that the compiler settles or opens mean what the general ones do.
(setf *print-pretty* nil)
(defun show (&rest values) (format t "~{~s~^ ~}~%" values))
(defmacro outcome (form)
  `(handler-case ,form (program-error () :program) (type-error () :type) (arithmetic-error () :arithmetic)))

;;; Keywords that arrive through a function value

(defun box (size &key (width size width-p) ((:tall height) 1)) (list width width-p height))
(defun lenient (&rest all &key colour &allow-other-keys) (list colour (length all)))
(defun each-call (function &rest argument-lists)
  (dotimes (turn 3000) (outcome (apply function (first argument-lists))))
  (mapcar (lambda (arguments) (outcome (apply function arguments))) argument-lists))

(show (each-call #'box '(2) '(2 :width 3) '(2 :tall 4 :width nil) '(2 :width 3 :width 4)))
; => ((2 NIL 1) (3 T 1) (NIL T 4) (3 T 1))
(show (each-call #'box '(2 :tall 5) '(2 :width) '(2 :height 4) '(2 7 8) '()))
; => ((2 NIL 5) :PROGRAM :PROGRAM :PROGRAM :PROGRAM)
(show (each-call #'box '(2 :x 1 :allow-other-keys t) '(2 :allow-other-keys nil)
; => ((2 NIL 1) (2 NIL 1) :PROGRAM)
                 '(2 :allow-other-keys nil :allow-other-keys t :x 1)))
(show (each-call #'lenient '(:x 1 :colour red) '(:x) '()))
; => ((RED 4) :PROGRAM (NIL 0))

;;; APPLY of a function of numbers

(defun folds (list)
  (list (outcome (apply #'+ list)) (outcome (apply #'* 2 list)) (outcome (apply #'max list)) (outcome (apply #'min 1 list))))
(show (folds '(3 4 5)) (folds '()) (folds '(1/2 0.25)) (folds '(a)) (folds '(4611686018427387904 4)))
; => (12 120 5 1) (0 2 :PROGRAM 1) (0.75 0.25 1/2 0.25) (:TYPE :TYPE :TYPE :TYPE) (4611686018427387908 36893488147419103232 4611686018427387904 1)

(show (outcome (apply #'+ '(1 2 . 3))))
; => :TYPE

;;; Elementary functions

(defun elementary (x) (list (sin x) (cos x) (outcome (exp x)) (outcome (log x)) (atan x)))
(defun elementary-of-double (x) (declare (double-float x)) (list (sin x) (outcome (exp x)) (outcome (log x))))
(show (elementary 1.0) (elementary 1d0) (elementary 1))
; => (0.84147096 0.5403023 2.7182817 0.0 0.7853982) (0.8414709848078965d0 0.5403023058681398d0 2.718281828459045d0 0.0d0 0.7853981633974483d0) (0.84147096 0.5403023 2.7182817 0.0 0.7853982)
(show (elementary-of-double -1d0) (rest (elementary-of-double 1000d0)) (third (elementary 100.0)))
; => (-0.8414709848078965d0 0.36787944117144233d0 #C(0.0d0 3.141592653589793d0)) (:ARITHMETIC 6.907755278982137d0) :ARITHMETIC

;;; RANDOM of a literal limit draws what that of any other does

(defun draws (function) (let ((*random-state* (make-random-state nil))) (loop repeat 50 collect (funcall function))))
(defun of-limits (&rest limits) (lambda () (mapcar #'random limits)))
(show (equal (draws (lambda () (list (random 6) (random 2.5) (random 1d0)))) (draws (of-limits 6 2.5 1d0))))
; => T
(show (outcome (random 0)) (outcome (random -1.0)))
; => :TYPE :TYPE
