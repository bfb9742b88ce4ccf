; dialect: 1960
; §3e: S-functions as S-expressions. `lisp60 translate --to forms` applies the section's six rules.

; Rule 3's example.
((LAMBDA, (X), (CONS, (CAR, X), (CDR, X))), (QUOTE, (A · B)))   ; => (A . B)

; The substitution function, on the example of §3d.
((LABEL, SUBST,
   (LAMBDA, (X, Y, Z),
     (COND, ((ATOM, Z), (COND, ((EQ, Y, Z), X), ((QUOTE, T), Z))),
            ((QUOTE, T), (CONS, (SUBST, X, Y, (CAR, Z)), (SUBST, X, Y, (CDR, Z))))))),
 (QUOTE, (X · A)),
 (QUOTE, B),
 (QUOTE, ((A · B) · C)))                                        ; => ((A, X . A) . C)
