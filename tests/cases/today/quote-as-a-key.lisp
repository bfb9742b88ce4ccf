; A clause of CASE whose key is QUOTE holds code.
(DEFUN KINDS (E) (CASE (CAR E) (QUOTE #| a literal |# (MAPCAR #'ATOM (CDR E))) (T 0)))
(KINDS '(QUOTE A)) ; => (T)
(CASE (QUOTE #'A) (B 1) (T (QUOTE #'A))) ; => #'A
