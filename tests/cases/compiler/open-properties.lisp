; Open code for GET and PUTPROP, beside what only the primitives do.
(DEFUN FETCH (X INDICATOR) (GET X INDICATOR))
(DEFUN STORE (X VALUE INDICATOR) (PUTPROP X VALUE INDICATOR))
(LIST (STORE 'A '(1) 'SIZE) (STORE 'A 2 7) (STORE 'A '(3) 'SIZE) (FETCH 'A 'SIZE) (FETCH 'A 7) (FETCH 'A 2)) ; => ((1) 2 (3) (3) 2 NIL)
(LIST (STORE 'B '(9) 'APVAL) B (FETCH 'B 'APVAL) (FETCH 'B 'PNAME)) ; => ((9) 9 (9) (B))
(LIST (FETCH '(X KEY VALUE) 'KEY) (FETCH 5 'KEY) (FETCH NIL 'KEY)) ; => (VALUE NIL NIL)

; More properties than the open code searches.
(DEFUN MANY (N) (COND ((ZEROP N) (LIST (FETCH 'C 250) (FETCH 'C 1) (FETCH 'C 0))) (T (STORE 'C (MINUS N) N) (MANY (SUB1 N)))))
(MANY 250) ; => (-250 -1 NIL)

; A generated symbol keeps its properties for as long as it is reached, and they keep other symbols.
(DEFUN CHAIN (N LAST) (COND ((ZEROP N) LAST) (T (GENSYM) (CHAIN (SUB1 N) (LINK (GENSYM) LAST N)))))
(DEFUN LINK (NEW LAST N) (PUTPROP NEW (LIST N) 'NUMBER) (PUTPROP NEW LAST 'LAST) NEW)
(DEFUN WALK (G) (COND ((NULL G) NIL) (T (CONS (CONS G (GET G 'NUMBER)) (WALK (GET G 'LAST))))))
(LET ((END (CHAIN 3 NIL))) (RECLAIM) (CHAIN 9 NIL) (WALK END)) ; => ((G00006 1) (G00004 2) (G00002 3))
(EVAL (LIST 'SETQ (GENSYM) '(PROGN (RECLAIM) (SETQ KEPT (GENSYM)) 5))) ; => 5
(GET KEPT 'APVAL) ; => NIL

(STORE 'D 1 'ROUND) ; => 1
(LET ((REST (PROP 'D 'ROUND NIL))) (RPLACD REST (CONS 'AGAIN REST)) (FETCH 'D 'MISSING)) ; error: circular
