; A float that is too small or too large for its word has a cell. Two such cells of one float are the same to a program.
(DEFUN TINY (N) (* N 1.0E-30))
(DEFUN SAME (X Y) (LIST (EQ X Y) (EQL X Y) (EQUAL X Y)))
(LIST (SAME (TINY 1) (TINY 1)) (SAME (TINY 1) (TINY 2)) (SAME (TINY 1) 'A) (SAME 1 (TINY 1)) (SAME (TINY 1) (TINY -1)))
; => ((T T T) (NIL NIL NIL) (NIL NIL NIL) (NIL NIL NIL) (NIL NIL NIL))
(LIST (EQ 1.0E30 1.0E30) (EQ (TINY 1) 1.0E-30) (CASE (TINY 1) (1.0E-30 'FOUND) (T 'LOST)))   ; => (T T FOUND)

; As a key, an indicator and a tag.
(LET ((TABLE (MAKE-HASH-TABLE))) (SETF (GETHASH (TINY 3) TABLE) 'KEPT) (GETHASH (TINY 3) TABLE))   ; => KEPT
(PROGN (PUTPROP 'S 1 (TINY 3)) (PUTPROP 'S 2 (TINY 3)) (LIST (GET 'S (TINY 3)) (REMPROP 'S (TINY 3)) (GET 'S (TINY 3))))
; => (2 NIL NIL)
(LIST (CATCH 1.0E-30 (THROW 1.0E-30 1)) (CATCH (TINY 1) (THROW 1.0E-30 2)) (CATCH 1.0E-30 (THROW (TINY 1) 3)))
; => (1 2 3)
(PROG () (GO 1.0E-30) (RETURN 'MISSED) 1.0E-30 (RETURN 'REACHED))   ; => REACHED

; A new cell that is stored into an old vector, pair or symbol outlives a collection.
(DEFVAR *LAST* 0.0)
(DEFUN SCATTER (V PAIR)
  (RECLAIM)
  (DOTIMES (I 40) (SETF (AREF V I) (TINY (+ I 0.5))) (RPLACA PAIR (TINY (* I 2.0))) (SETQ *LAST* (TINY (* I 4.0))))
  (DOTIMES (I 40) (LIST I I))
  (LIST (AREF V 0) (AREF V 39) (CAR PAIR) *LAST*))
(SCATTER (MAKE-ARRAY 40) (LIST 0))
; => (5.0E-31 3.9500000000000006E-29 7.800000000000001E-29 1.5600000000000001E-28)
