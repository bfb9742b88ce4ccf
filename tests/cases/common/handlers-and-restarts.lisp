; dialect: common
; stress: no
; Conditions, their reports, handlers and restarts.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro text (form) `(handler-case ,form (condition (c) (princ-to-string c))))

(define-condition trouble (error) ((level :initarg :level :initform 1 :accessor level))
  (:report (lambda (c out) (format out "level ~D" (level c)))))
(define-condition worse (trouble) () (:default-initargs :level 2))
(define-condition plain (warning) ())
(define-condition worded (plain) () (:report "Just words."))
(show (text (error 'trouble)) (text (error 'worse)) (text (warn 'plain)) (text (signal 'worded))
      (text (error "~D item~:P" 2)) (text (let ((x (list 1))) (assert (equal x '(2)))))
      (text (error 'division-by-zero :operation '/ :operands '(1 0)))
      (signal 'trouble) (subtypep 'worse 'serious-condition) (typep (make-condition 'plain) 'standard-object))

(let ((log '()))
  (show (handler-case
            (handler-bind ((error (lambda (c) (push (list 'outer (type-of c)) log))))
              (handler-bind ((trouble (lambda (c) (push 'first log) (incf (level c))))
                             ((or plain worse) (lambda (c) (push 'second log) (error "After ~A." c))))
                (unwind-protect (error 'worse) (push 'cleanup log))))
          (trouble () 'wrong)
          (simple-error (c) (princ-to-string c)))
        (reverse log)))

(show (handler-case (values 1 2) (error () 'no))
      (handler-case (values 1 2) (error () 'no) (:no-error (a b) (list b a)))
      (ignore-errors (values))
      (type-of (nth-value 1 (ignore-errors (funcall (intern "NO-SUCH-FUNCTION"))))))

(show (restart-case (invoke-restart 'again 1 :by 2) (other () 0) (again (x &key by) (+ x by)))
      (with-simple-restart (skip "Skip ~A." 'it) (invoke-restart 'skip))
      (with-simple-restart (skip "Skip ~A." 'it) (princ-to-string (find-restart 'skip)))
      (restart-bind ((double (lambda (x) (* 2 x)))) (1+ (invoke-restart 'double 4)))
      (restart-case (invoke-restart-interactively 'ask) (ask (x) :interactive (lambda () '(5)) x))
      (restart-case (find-restart 'hidden) (hidden () :test (lambda (c) c) 1))
      (handler-case (invoke-restart 'absent) (control-error () 'control-error))
      (handler-bind ((trouble (lambda (c) (use-value (list (find-restart 'use-value (make-condition 'plain))) c))))
        (restart-case (error 'trouble) (use-value (x) x)))
      (handler-bind ((error #'continue)) (list (cerror "Go on." 'trouble) 'went-on))
      (handler-bind ((warning #'muffle-warning)) (warn "Unseen."))
      (string-trim '(#\Newline) (with-output-to-string (*error-output*) (warn "Seen ~A." 'here)))
      (let ((x (read-from-string "a")))
        (handler-bind ((type-error (lambda (c) (store-value 3 c)))) (check-type x integer))
        x)
      (let ((n 0))
        (handler-bind ((error (lambda (c) (incf n) (continue c)))) (assert (> n 2)))
        n)
      (catch 'hook
        (let ((*debugger-hook* (lambda (c hook) (declare (ignore hook)) (throw 'hook (level c)))))
          (invoke-debugger (make-condition 'worse)))))
; => "level 1"
; => "level 2"
; => "Condition COMMON-LISP-USER::PLAIN was signalled."
; => "Just words."
; => "2 items"
; => "The assertion (EQUAL X (QUOTE (2))) failed with X = (1)."
; => "arithmetic error DIVISION-BY-ZERO signalled
; => Operation was (/ 1 0)."
; => NIL
; => T ; T
; => NIL
; => "After level 3."
; => (FIRST SECOND (OUTER SIMPLE-ERROR) CLEANUP)
; => 1 ; 2
; => (2 1)
; => 
; => UNDEFINED-FUNCTION
; => 3
; => NIL ; T
; => "Skip IT."
; => 9
; => 5
; => NIL
; => CONTROL-ERROR
; => (NIL)
; => (NIL WENT-ON)
; => NIL
; => "WARNING: Seen HERE."
; => 3
; => 3
; => 2
