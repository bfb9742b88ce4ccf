; Open code for EQUAL, beside what only the primitive does.
(DEFUN SAME (A B) (EQUAL A B))
(LIST (SAME '(A (1 . B)) '(A (1 . B))) (SAME '(A (1 . B)) '(A (1 . C))) (SAME '(A) 'A) (SAME 1 '(1))) ; => (T NIL NIL NIL)
(LIST (SAME '((1 2.0)) '((1.0 2))) (SAME '(1.5) '(2.5)) (SAME (LIST (EXPT 9 30)) (LIST (EXPT 3 60)))) ; => (T NIL T)

(DEFUN UPTO (N END) (COND ((ZEROP N) END) (T (CONS N (UPTO (SUB1 N) END)))))
(LIST (SAME (UPTO 300 'A) (UPTO 300 'A)) (SAME (UPTO 300 'A) (UPTO 300 'B))) ; => (T NIL)

; Each kind of key has a search loop of its own.
(DEFUN FIND (KEY) (ASSOC KEY '((A . 1) (2.0 . 2) ((B) . 3) (4 . 4) (1.0E40 . 5))))
(MAPCAR '(A 2 (B) 4.0 1.0E40 B 5) (FUNCTION FIND)) ; => ((A . 1) (2.0 . 2) ((B) . 3) (4 . 4) (1.0E40 . 5) NIL NIL)

(DEFUN RING () (LET ((L (LIST 1 2))) (RPLACD (CDR L) L)))
(SAME (RING) (RING)) ; error: circular
