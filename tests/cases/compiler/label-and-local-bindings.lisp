; Bindings that a LABEL's recursion adds are local too, and leave the earlier ones local.
(DEFUN AROUND (FN)
  ((LABEL R (LAMBDA (N) (IF (ZEROP N) (FN 1) (LET ((ADD1 (FUNCTION SUB1))) (R (SUB1 N)))))) 2))
(AROUND '(LAMBDA (X) (ADD1 X))) ; => 0

(DEFUN OUTSIDE (FN ADD1)
  ((LABEL R (LAMBDA (N) (IF (ZEROP N) (FN 1) (LET ((Q 1) (W 2)) (R (SUB1 N)))))) 2))
(OUTSIDE '(LAMBDA (X) (LIST Q W (ADD1 X))) (FUNCTION SUB1)) ; => (1 2 0)
