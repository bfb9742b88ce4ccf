; A resolution prover for the predicate calculus.
;
; Formulas are built with NOT, AND, OR, IMPLIES, (ALL variable p) and (SOME variable p). To prove one, the program
; turns its denial into clauses and resolves them, shortest first, until it has the empty clause.
; Within a clause a variable is an integer, and a literal is (sign predicate term ...), with a sign of T or NIL.

;;; Clauses. NAMES, the count of variables and Skolem functions, is bound by PROVE.

(DEFUN FRESH () (SETQ NAMES (ADD1 NAMES)))

; The clauses of P if SIGN is true, or else of its denial. UNIVERSALS are the variables in whose scope it stands.
(DEFUN CLAUSES (P SIGN UNIVERSALS)
  (COND ((EQ (CAR P) 'NOT) (CLAUSES (CADR P) (NOT SIGN) UNIVERSALS))
        ((EQ (CAR P) 'IMPLIES) (CLAUSES (LIST 'OR (LIST 'NOT (CADR P)) (CADDR P)) SIGN UNIVERSALS))
        ((MEMBER (CAR P) '(AND OR))
         (LET ((PARTS (MAPCAR (CDR P) (FUNCTION (LAMBDA (Q) (CLAUSES Q SIGN UNIVERSALS))))))
           (IF (EQ SIGN (EQ (CAR P) 'AND)) (GATHER PARTS '(LAMBDA (PART) PART)) (DISTRIBUTE PARTS))))
        ((NOT (MEMBER (CAR P) '(ALL SOME))) (LIST (LIST (CONS SIGN P))))
        ((EQ SIGN (EQ (CAR P) 'ALL))
         (LET ((VARIABLE (FRESH))) (CLAUSES (INSTANCE P VARIABLE) SIGN (CONS VARIABLE UNIVERSALS))))
        (T (CLAUSES (INSTANCE P (CONS (IMPLODE (LIST 'SK (FRESH))) UNIVERSALS)) SIGN UNIVERSALS))))

(DEFUN INSTANCE (QUANTIFIED TERM) (PUT-FOR (CADR QUANTIFIED) TERM (CADDR QUANTIFIED)))

(DEFUN PUT-FOR (NAME TERM P)
  (COND ((ATOM P) (IF (EQ P NAME) TERM P))
        ((AND (MEMBER (CAR P) '(ALL SOME)) (EQ (CADR P) NAME)) P)
        (T (CONS (CAR P) (MAPCAR (CDR P) (FUNCTION (LAMBDA (Q) (PUT-FOR NAME TERM Q))))))))

(DEFUN DISTRIBUTE (PARTS)
  (IF (NULL PARTS)
      '(NIL)
      (GATHER (DISTRIBUTE (CDR PARTS))
              (FUNCTION (LAMBDA (D) (MAPCAR (CAR PARTS) (FUNCTION (LAMBDA (C) (APPEND C D)))))))))

(DEFUN GATHER (X FN) (IF (NULL X) NIL (APPEND (FN (CAR X)) (GATHER (CDR X) FN))))
(DEFUN ANY (X FN) (AND X (OR (FN (CAR X)) (ANY (CDR X) FN))))
(DEFUN WITHOUT (ITEM X) (GATHER X (FUNCTION (LAMBDA (Y) (IF (EQUAL Y ITEM) NIL (LIST Y))))))
(DEFUN DISTINCT (X) (AND X (CONS (CAR X) (DISTINCT (WITHOUT (CAR X) (CDR X))))))

;;; Unification. A substitution is an a-list, or FAIL.

(DEFUN RESOLVED (TERM S)
  (COND ((NOT (ATOM TERM)) (CONS (RESOLVED (CAR TERM) S) (RESOLVED (CDR TERM) S)))
        ((ASSOC TERM S) (RESOLVED (CDR (ASSOC TERM S)) S))
        (T TERM)))

(DEFUN OCCURS (V TERM) (IF (ATOM TERM) (EQ V TERM) (OR (OCCURS V (CAR TERM)) (OCCURS V (CDR TERM)))))

(DEFUN UNIFY (A B S)
  (COND ((OR (EQ S 'FAIL) (EQ A B)) S)
        ((NUMBERP A) (BIND A (RESOLVED B S) S))
        ((NUMBERP B) (BIND B (RESOLVED A S) S))
        ((OR (ATOM A) (ATOM B)) 'FAIL)
        (T (UNIFY (CDR A) (CDR B) (UNIFY (CAR A) (CAR B) S)))))

(DEFUN BIND (V TERM S)
  (COND ((ASSOC V S) (UNIFY (CDR (ASSOC V S)) TERM S))
        ((EQ V TERM) S)
        ((OCCURS V TERM) 'FAIL)
        (T (CONS (CONS V TERM) S))))

;;; Inference

; Numbers the variables STEP, 2 STEP, and so on. Two clauses are kept apart by steps of 1 and -1.
(DEFUN RENAME (CLAUSE STEP)
  (PROG (SEEN)
        (RETURN ((LABEL WALK (LAMBDA (X)
                   (COND ((NOT (ATOM X)) (CONS (WALK (CAR X)) (WALK (CDR X))))
                         ((NOT (NUMBERP X)) X)
                         ((ASSOC X SEEN) (CDR (ASSOC X SEEN)))
                         (T (CDAR (SETQ SEEN (CONS (CONS X (TIMES STEP (ADD1 (LENGTH SEEN)))) SEEN)))))))
                 CLAUSE))))

(DEFUN CONCLUDE (LITERALS S) (IF (EQ S 'FAIL) NIL (LIST (RENAME (DISTINCT (RESOLVED LITERALS S)) 1))))

(DEFUN OPPOSITE (LITERAL) (CONS (NOT (CAR LITERAL)) (CDR LITERAL)))

(DEFUN EACH-PAIR (C D FN)
  (GATHER C (FUNCTION (LAMBDA (L) (GATHER D (FUNCTION (LAMBDA (M) (FN L M))))))))

(DEFUN RESOLVENTS (C D)
  (EACH-PAIR C D (FUNCTION (LAMBDA (L M)
                   (CONCLUDE (APPEND (WITHOUT L C) (WITHOUT M D)) (UNIFY (OPPOSITE L) M NIL))))))

(DEFUN FACTORS (C)
  (EACH-PAIR C C (FUNCTION (LAMBDA (L M) (IF (EQ L M) NIL (CONCLUDE C (UNIFY L M NIL)))))))

(DEFUN TAUTOLOGY (C) (ANY C (FUNCTION (LAMBDA (L) (MEMBER (OPPOSITE L) C)))))

(DEFUN SIZE (X) (IF (ATOM X) 1 (PLUS (SIZE (CAR X)) (SIZE (CDR X)))))

(DEFUN ENQUEUE (C QUEUE)
  (IF (OR (NULL QUEUE) (LESSP (SIZE C) (SIZE (CAR QUEUE))))
      (CONS C QUEUE)
      (CONS (CAR QUEUE) (ENQUEUE C (CDR QUEUE)))))

; The calculus is undecidable, so the search gives up when it has used LIMIT clauses.
(DEFUN PROVE (FORMULA LIMIT)
  (PROG (NAMES NEW WAITING USED GIVEN)
        (SETQ NAMES 0)
        (SETQ NEW (GATHER (CLAUSES FORMULA NIL NIL) '(LAMBDA (C) (CONCLUDE C NIL))))
  FILE  (COND ((NULL NEW) (GO PICK))
              ((NULL (CAR NEW)) (RETURN 'THEOREM))
              ((NOT (OR (TAUTOLOGY (CAR NEW)) (MEMBER (CAR NEW) USED) (MEMBER (CAR NEW) WAITING)))
               (SETQ WAITING (ENQUEUE (CAR NEW) WAITING))))
        (SETQ NEW (CDR NEW))
        (GO FILE)
  PICK  (COND ((NULL WAITING) (RETURN 'NOT-A-THEOREM))
              ((EQUAL (LENGTH USED) LIMIT) (RETURN 'UNDECIDED)))
        (SETQ GIVEN (CAR WAITING))
        (SETQ WAITING (CDR WAITING))
        (SETQ USED (CONS GIVEN USED))
        (SETQ NEW (APPEND (FACTORS GIVEN)
                          (GATHER USED (FUNCTION (LAMBDA (C) (RESOLVENTS GIVEN (RENAME C -1)))))))
        (GO FILE)))

;;; Examples

(PROVE '(IMPLIES (AND (ALL X (IMPLIES (MAN X) (MORTAL X))) (MAN SOCRATES)) (MORTAL SOCRATES)) 50)
; => THEOREM

; There is someone such that, if he drinks, everyone does.
(PROVE '(SOME X (IMPLIES (DRINKS X) (ALL Y (DRINKS Y)))) 50)
; => THEOREM

; No barber shaves just those who do not shave themselves. This needs factoring.
(PROVE '(NOT (SOME B (ALL X (AND (IMPLIES (SHAVES B X) (NOT (SHAVES X X)))
                                 (IMPLIES (NOT (SHAVES X X)) (SHAVES B X))))))
       50)
; => THEOREM

; Quantifiers change places in one direction only. The check for occurrence is what stops the second proof.
(PROVE '(IMPLIES (SOME Y (ALL X (LOVES X Y))) (ALL X (SOME Y (LOVES X Y)))) 50)
; => THEOREM
(PROVE '(IMPLIES (ALL X (SOME Y (LOVES X Y))) (SOME Y (ALL X (LOVES X Y)))) 50)
; => NOT-A-THEOREM

; A symmetric and transitive relation, in which everything is related to something, is reflexive.
(PROVE '(IMPLIES (AND (ALL X (ALL Y (IMPLIES (R X Y) (R Y X))))
                      (ALL X (ALL Y (ALL Z (IMPLIES (AND (R X Y) (R Y Z)) (R X Z)))))
                      (ALL X (SOME Y (R X Y))))
                 (ALL X (R X X)))
       50)
; => THEOREM

; Induction is not a rule of the calculus, and the clauses never run out.
(PROVE '(IMPLIES (AND (P ZERO) (ALL X (IMPLIES (P X) (P (S X))))) (ALL X (P X))) 10)
; => UNDECIDED
