; MAPCAR is copied for CAR and calls no closure, so the error is not at the last closure that was called.
(DEFUN CALL (FNS) (LIST ((CAR FNS) 1)))
(DEFUN HEADS (L) (LIST (MAPCAR L 'CAR) (MAPCAR L 'CAR) (MAPCAR L 'CAR)))

(CALL (LIST (FUNCTION ADD1))) ; => (2)
(HEADS '(A))
; error: CAR of the atom A, in MAPCAR
; error: place-of-named-function.lisp:3:24 in HEADS
