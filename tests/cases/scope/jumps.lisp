; GO and RETURN may stand anywhere in the text of a PROG.
(PROG () (LIST 1 (GO OUT) (PRINT 'NO)) OUT (RETURN 'ARGUMENT)) ; => ARGUMENT
(PROG (X) (LET ((X 'LET)) (AND X (RETURN X))))               ; => LET
(PROG (X) (SETQ X 'OUTER) ((LAMBDA (X) (GO OUT)) 'INNER) (PRINT 'NO) OUT (RETURN X)) ; => OUTER
(PROG () (PROG () (PROG () (GO OUT)) (PRINT 'NO)) (PRINT 'NO) OUT (RETURN 'NESTED)) ; => NESTED
(PROG () (PROG () (GO A) (PRINT 'NO) A) (RETURN 'NEAREST) A (RETURN 'FARTHEST)) ; => NEAREST
(PROG (N) (SETQ N 0) A (SETQ N (ADD1 N)) (RETURN (IF (LESSP N 3) (GO A) N))) ; => 3
(PROG () A (RETURN (PROG () (RETURN (GO B)))) B (RETURN 'BACK)) ; => BACK
(LIST (PROG () (RETURN (RETURN 1))) (PROG () (RETURN)) (PROG () (GO 10) (RETURN 1) 10 (RETURN 2))) ; => (1 NIL 2)
; A statement's place carries through clauses, IF and PROGN.
(PROG () (COND (T (COND (NIL 1)))) (IF T (COND (NIL 1))) (PROGN 1 (COND)) (RETURN 'ON)) ; => ON
(PROG () (MAPCAR '(1) (LAMBDA (X) (GO A))) A)
; error: GO to A
