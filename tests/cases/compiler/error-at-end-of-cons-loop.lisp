; The recursion has become a loop and FINISH is inlined at a tail call, yet the report still shows the recursion.
(DEFUN FINISH (X) (CAR X))
(DEFUN ONES (N) (COND ((ZEROP N) (FINISH N)) (T (CONS 1 (ONES (SUB1 N))))))

(ONES 3)
; error: error-at-end-of-cons-loop.lisp:3:57 in ONES
