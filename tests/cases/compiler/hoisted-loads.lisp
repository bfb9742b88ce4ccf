; A loop holds globals and arrays in registers, and must see every change to them.
(CSETQ LIMIT 6)
(CSETQ TOTAL 0)
(ARRAY '((SLOT (8) LIST)))

; The loop assigns the global that it reads.
(DEFUN SUM (I) (COND ((EQ I LIMIT) TOTAL) (T (CSETQ TOTAL (PLUS TOTAL I)) (SUM (ADD1 I)))))
(LIST (SUM 0) TOTAL) ; => (15 15)

; A call on one of its turns assigns the global, and another declares the array again.
(DEFUN RAISE (N) (COND ((ZEROP N) (CSETQ LIMIT 12)) (T (LIST (RAISE (SUB1 N))))))
(DEFUN WIDEN (N) (ARRAY (LIST (LIST 'SLOT (LIST N) 'LIST))))
(DEFUN FILL ()
  (PROG (I)
        (SETQ I 0)
   NEXT (COND ((EQ I LIMIT) (RETURN (LIST I (SLOT 2) (SLOT 4) (SLOT 11)))))
        (SLOT 'SET I I)
        (COND ((EQ I 2) (RAISE 3)) ((EQ I 3) (WIDEN 12)))
        (SETQ I (ADD1 I))
        (GO NEXT)))
(FILL) ; => (12 NIL 4 11)

; Collections move the list that the global holds, while the loop goes round.
(CSETQ KEPT NIL)
(DEFUN CHURN (I)
  (COND ((EQ I 200000) (LIST KEPT (SLOT 3)))
        (T (CSETQ KEPT (CONS I (COND ((ATOM KEPT) NIL) (T (CAR KEPT))))) (SLOT 'SET KEPT 3) (CHURN (ADD1 I)))))
(CHURN 0) ; => ((199999 . 199998) (199999 . 199998))

; A loop that never reaches a global without a value is no error.
(DEFUN DEFINE-LATE () (CSETQ LATE 1))
(DEFUN WALK (L) (COND ((NULL L) 'END) ((EQ (CAR L) 'LATE) (WALK (CONS LATE (CDR L)))) (T (WALK (CDR L)))))
(WALK '(A B)) ; => END
(WALK '(A LATE)) ; error: LATE
