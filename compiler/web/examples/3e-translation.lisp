; The function ff, written as data.
(DEFINE, ((FF, (LAMBDA, (X),
  (COND, ((ATOM, X), X),
         ((QUOTE, T), (FF, (CAR, X))))))))

; A constant needs QUOTE, now that variables
; are in capitals too.
(FF, (QUOTE, ((A · B) · C)))  ; => A

((LAMBDA, (X), (CONS, (CDR, X), (CAR, X))),
 (QUOTE, (A · B)))  ; => (B . A)
