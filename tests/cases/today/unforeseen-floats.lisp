; A program whose text shows no float can still read some, and those that have cells are EQ to their equals.
; stdin: 1.0E-30 1.0E-30 2.0E-30
(DEFVAR *ALL* (LIST (READ) (READ) (READ)))
(DEFUN DOUBLE (X) (IF (FLOATP X) (* X 2) X))
(DEFUN SAME (X Y) (RECLAIM) (EQ X Y))
(MAPCAR *ALL* (LAMBDA (X) (SAME X (CAR *ALL*))))            ; => (T T NIL)
(MAPCAR *ALL* (LAMBDA (X) (SAME (DOUBLE X) (CADDR *ALL*))))   ; => (T T NIL)
