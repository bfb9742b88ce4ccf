(MAPLIST '(A B (C D)) (FUNCTION (LAMBDA (J) (CONS (CAR J) 'X)))) ; => ((A . X) (B . X) ((C D) . X))
(MAP '(A B) 'PRINT)
; => (A B)
; => (B)
; => NIL
(MAPCON '(1 2 3 4) (LAMBDA (J) (COND ((ZEROP (REM (CAR J) 2)) (LIST (CAR J))) (T NIL)))) ; => (2 4)
(MAPCAR '((A B) (C D)) (FUNCTION CADR))                      ; => (B D)
(MAPCAR '((A) (B C)) LENGTH)                                 ; => (1 2)
(MAPCAR '((1 2) (3)) '(LABEL SUM (LAMBDA (L) (IF L (PLUS (CAR L) (SUM (CDR L))) 0)))) ; => (3 3)
(SEARCH '(A 2 C) (LAMBDA (J) (NUMBERP (CAR J))) 'CDR (LAMBDA (J) 'NONE)) ; => (C)
(SEARCH '(A) (LAMBDA (J) (NUMBERP (CAR J))) 'CDR (LAMBDA (J) (LIST 'NONE J))) ; => (NONE NIL)
(LIST (FUNCALL 'LIST) (FUNCALL (FUNCTION PLUS) 1 2 3) (APPLY 'CONS '(A B))) ; => (NIL 6 (A . B))
(LIST (APPLY 'AND '(A B)) (APPLY 'OR '(NIL C)) (MAPCAR '(A) 'QUOTE)) ; => (B C (A))
(EVLIS '(X (CONS X X)) '((X . 1)))                           ; => (1 (1 . 1))
(EVALQUOTE '(LAMBDA (X Y) (CONS (CAR X) Y)) '((A B) (C D)))  ; => (A C D)
(APPLY '(FUNARG (LAMBDA () X) ((X . KEPT))) NIL NIL)         ; => KEPT
(FUNCTION CAR)                                               ; => #<FUNCTION>
