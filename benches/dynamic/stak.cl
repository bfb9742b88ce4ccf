;;; stak.lisp in Common Lisp, with special variables. The harness adds the optimisation policy and the timer.
(defvar *x*)
(defvar *y*)
(defvar *z*)

(defun stak (*x* *y* *z*) (stak-step))

(defun stak-step ()
  (cond ((not (< *y* *x*)) *z*)
        (t (stak (stak (1- *x*) *y* *z*) (stak (1- *y*) *z* *x*) (stak (1- *z*) *x* *y*)))))

(defun answer (input) (stak (car input) (cadr input) (caddr input)))
