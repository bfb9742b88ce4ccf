; dialect: 1960
; A small Advice Taker. It is told facts, rules and what actions do, and deduces a plan. A better plan comes from
; telling it more, with no change to the program. The problem, getting to the airport, is McCarthy's of 1958.
;
;   (FACT, p)                            p holds at the start
;   (RULE, p, premise, ...)              p holds whenever the premises do
;   (ACTION, name, needs, ends, starts)  where the needs hold, the action ends some facts and starts others
;
; X, Y and Z are variables. No rule may depend on its own conclusion.

(DEFUN, TELL, (SENTENCES),
  (MAPCAR, SENTENCES,
    (FUNCTION, (LAMBDA, (S), (PUTPROP, 'ADVICE, (APPEND, (KNOWN, (CAR, S)), (LIST, (CDR, S))), (CAR, S))))),
  'NOTED)

(DEFUN, KNOWN, (KIND), (GET, 'ADVICE, KIND))

(DEFUN, GATHER, (ITEMS, FN),
  (COND, ((NULL, ITEMS), NIL), (T, (APPEND, (FN, (CAR, ITEMS)), (GATHER, (CDR, ITEMS), FN)))))

(DEFUN, EXCEPT, (ITEMS, OTHERS),
  (GATHER, ITEMS, (FUNCTION, (LAMBDA, (ITEM), (COND, ((AMONG, ITEM, OTHERS), NIL), (T, (LIST, ITEM)))))))

; Gives a list of the one pair list that extends PAIRS to make the pattern the fact, or NIL.
(DEFUN, MATCH, (PATTERN, FACT, PAIRS),
  (COND, ((OR, (NULL, PATTERN), (NULL, FACT)), (COND, ((EQ, PATTERN, FACT), (LIST, PAIRS)), (T, NIL))),
         ((AMONG, (SUB2, PAIRS, (CAR, PATTERN)), '(X, Y, Z)),
          (MATCH, (CDR, PATTERN), (CDR, FACT), (CONS, (LIST, (CAR, PATTERN), (CAR, FACT)), PAIRS))),
         ((EQ, (SUB2, PAIRS, (CAR, PATTERN)), (CAR, FACT)), (MATCH, (CDR, PATTERN), (CDR, FACT), PAIRS)),
         (T, NIL)))

; Every way in which the patterns hold together. FACTS is free here and in PERFORM: WANT and SUCCESSORS bind it.
(DEFUN, WAYS, (PATTERNS, PAIRS),
  (COND, ((NULL, PATTERNS), (LIST, PAIRS)),
         (T, (GATHER, (GATHER, (APPEND, FACTS, (CONSEQUENCES, (CAAR, PATTERNS))),
                               (FUNCTION, (LAMBDA, (FACT), (MATCH, (CAR, PATTERNS), FACT, PAIRS)))),
                      (FUNCTION, (LAMBDA, (MORE), (WAYS, (CDR, PATTERNS), MORE)))))))

(DEFUN, CONSEQUENCES, (PREDICATE),
  (GATHER, (KNOWN, 'RULE),
    (FUNCTION, (LAMBDA, (RULE),
      (COND, ((EQ, (CAAR, RULE), PREDICATE),
              (MAPCAR, (WAYS, (CDR, RULE), NIL), (FUNCTION, (LAMBDA, (WAY), (SUBLIS, WAY, (CAR, RULE)))))),
             (T, NIL))))))

; A situation is (facts, latest action, ..., first action).
(DEFUN, SUCCESSORS, (FACTS, DONE),
  (GATHER, (KNOWN, 'ACTION),
    (FUNCTION, (LAMBDA, (ACTION),
      (MAPCAR, (WAYS, (CADR, ACTION), NIL), (FUNCTION, (LAMBDA, (WAY), (PERFORM, (SUBLIS, WAY, ACTION)))))))))

(DEFUN, PERFORM, (ACTION),
  (CONS, (APPEND, (CADDDR, ACTION), (EXCEPT, FACTS, (APPEND, (CADDR, ACTION), (CADDDR, ACTION)))),
         (CONS, (CAR, ACTION), DONE)))

(DEFUN, VISITED, (SITUATION, SEEN),
  (AND, (NOT, (NULL, SEEN)),
        (OR, (NULL, (APPEND, (EXCEPT, SITUATION, (CAR, SEEN)), (EXCEPT, (CAR, SEEN), SITUATION))),
             (VISITED, SITUATION, (CDR, SEEN)))))

; Searches breadth first, so the plan is a shortest one.
(DEFUN, WANT, (GOAL),
  (PROG, (QUEUE, SEEN, FACTS),
         (SETQ, QUEUE, (LIST, (LIST, (MAPCAR, (KNOWN, 'FACT), 'CAR)))),
   NEXT, (COND, ((NULL, QUEUE), (RETURN, 'NO WAY IS KNOWN))),
         (SETQ, FACTS, (CAAR, QUEUE)),
         (COND, ((WAYS, (LIST, GOAL), NIL), (RETURN, (REVERSE, (CDAR, QUEUE)))),
                ((NOT, (VISITED, FACTS, SEEN)),
                 (SETQ, SEEN, (CONS, FACTS, SEEN)),
                 (SETQ, QUEUE, (APPEND, QUEUE, (SUCCESSORS, FACTS, (CDAR, QUEUE)))))),
         (SETQ, QUEUE, (CDR, QUEUE)),
         (GO, NEXT)))

(TELL, '((FACT, (AT, I, DESK)),
         (FACT, (AT, CAR, GARAGE)),
         (FACT, (IN, DESK, HOME)),
         (FACT, (IN, GARAGE, HOME)),
         (FACT, (WALKABLE, HOME)),
         (RULE, (NEAR, X, Y), (WALKABLE, Z), (IN, X, Z), (IN, Y, Z)),
         (ACTION, (WALK TO, Y), ((AT, I, X), (NEAR, X, Y)), ((AT, I, X)), ((AT, I, Y)))))
; => NOTED

(WANT, '(AT, I, GARAGE))    ; => ((WALK TO, GARAGE))
(WANT, '(AT, I, AIRPORT))   ; => NO WAY IS KNOWN

(TELL, '((FACT, (ROAD, GARAGE, AIRPORT)),
         (FACT, (AT, KEYS, KITCHEN)),
         (FACT, (IN, KITCHEN, HOME)),
         (ACTION, (TAKE, KEYS), ((AT, I, X), (AT, KEYS, X)), ((AT, KEYS, X)), ((HAVE, KEYS))),
         (ACTION, (DRIVE TO, Y), ((HAVE, KEYS), (AT, I, X), (AT, CAR, X), (ROAD, X, Y)),
                  ((AT, I, X), (AT, CAR, X)), ((AT, I, Y), (AT, CAR, Y)))))
; => NOTED

(WANT, '(AT, I, AIRPORT))   ; => ((WALK TO, KITCHEN), (TAKE, KEYS), (WALK TO, GARAGE), (DRIVE TO, AIRPORT))

(TELL, '((FACT, (HAVE, KEYS))))     ; => NOTED
(WANT, '(AT, I, AIRPORT))           ; => ((WALK TO, GARAGE), (DRIVE TO, AIRPORT))
