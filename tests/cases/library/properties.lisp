(PUTPROP 'PEAR 'GREEN 'COLOUR)
(PUTPROP 'PEAR 'COLOUR 'TOPIC)
(PUTPROP 'PEAR 'YELLOW 'COLOUR)
(LIST (GET 'PEAR 'COLOUR) (GET 'PEAR 'TOPIC) (GET 'PEAR 'YELLOW) (GET 5 'COLOUR)) ; => (YELLOW COLOUR NIL NIL)
(PROP 'PEAR 'TOPIC (LAMBDA () 'NONE))                        ; => (COLOUR COLOUR YELLOW)
(PROP 'PEAR 'SIZE (LAMBDA () 'NONE))                         ; => NONE
(LIST (PROP '(A B C) 'B NIL) (GET '(A B C) 'B))              ; => ((C) C)
(FLAG '(PEAR PLUM) 'RIPE)
(REMFLAG '(PLUM) 'RIPE)
(LIST (GET 'PEAR 'RIPE) (GET 'PLUM 'RIPE))                   ; => (T NIL)
(ATTRIB 'PEAR '(SIZE 3))                                     ; => (SIZE 3)
(REMPROP 'PEAR 'TOPIC)                                       ; => NIL
(PRINTPROP 'PEAR)
; => PEAR
; => RIPE T
; => COLOUR YELLOW
; => SIZE 3
(LIST (DEFLIST '((ONE 1) (TWO 2)) 'WORTH) (GET 'TWO 'WORTH)) ; => ((ONE TWO) 2)
; The system's indicators.
(CSET 'LIMIT 10)
(LIST LIMIT (GET 'LIMIT 'APVAL) (GET 'T 'APVAL) (GET 'PEAR 'APVAL)) ; => (10 (10) (T) NIL)
(DEFLIST '((LIMIT (20))) 'APVAL)
LIMIT                                                        ; => 20
(LET ((LIMIT 'LOCAL)) (CSETQ LIMIT 30) LIMIT)                ; => LOCAL
LIMIT                                                        ; => 30
(LIST (GET 'PEAR 'PNAME) (FUNCALL (GET 'CAR 'SUBR) '(A)) (GET 'CAR 'EXPR)) ; => ((PEAR) A NIL)
(ATTRIB 'LEFTMOST '(EXPR (LAMBDA (X) (IF (ATOM X) X (LEFTMOST (CAR X))))))
; => (EXPR (LAMBDA (X) (IF (ATOM X) X (LEFTMOST (CAR X)))))
(LEFTMOST '((A) B))                                          ; => A
(PUTPROP 'TWIN '(LAMBDA (X) (CONS X X)) 'EXPR)
(TWIN 1)                                                     ; => (1 . 1)
(PUNCHDEF '(TWIN))
; => (TWIN (LAMBDA (X) (CONS X X)))
