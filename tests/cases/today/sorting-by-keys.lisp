; SORT keeps the order of equal keys at every length, and finds no key for a lone element.
(DEFUN TAGGED (N) (LET ((ALL NIL)) (DOTIMES (I N (REVERSE ALL)) (PUSH (CONS (MOD (* I 5) 3) I) ALL))))
(DEFUN ORDER (N) (MAPCAR #'CDR (SORT (TAGGED N) #'< :KEY #'CAR)))
(MAPCAR #'ORDER '(0 1 2 3 4 5 8))             ; => (NIL (0) (0 1) (0 2 1) (0 3 2 1) (0 3 2 1 4) (0 3 6 2 5 1 4 7))
(SORT (LIST 'ATOM) #'< :KEY #'CAR)            ; => (ATOM)
(SORT (VECTOR 5 4 3 2 1 6 7) '> :KEY NIL)     ; => #(7 6 5 4 3 2 1)
(LIST (SUBSEQ '(A B . C) 0 2) (SUBSEQ '(A B) 2 2) (SUBSEQ NIL 0 0) (SUBSEQ (VECTOR 1 2 3) 1))   ; => ((A B) NIL NIL #(2 3))
(SORT '(2 1 . 0) #'<)                         ; error: (2 1 . 0) is no vector, and no list that ends in NIL
