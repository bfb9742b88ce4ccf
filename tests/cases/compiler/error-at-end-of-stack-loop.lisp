; The recursion has become a loop and FINISH is inlined at a tail call, yet the report still shows the recursion.
(DEFUN FINISH (X) (CAR X))
(DEFUN SUM (N) (COND ((ZEROP N) (FINISH N)) (T (PLUS N (SUM (SUB1 N))))))

(SUM 3)
; error: error-at-end-of-stack-loop.lisp:3:56 in SUM
