; Differentiation with simplification, and integration by the derivative-divides method.
;
; A formula is an integer, a symbol, (PLUS u ...), (TIMES u ...), (EXPT u integer), or SIN, COS, EXP or LOG of one.
; A fraction is a product with a negative power. What is known of each function is on its property list.

(DEFLIST '((SIN (COS U)) (COS (TIMES -1 (SIN U))) (EXP (EXP U)) (LOG (EXPT U -1))) 'DERIVATIVE)
(DEFLIST '((SIN (TIMES -1 (COS U))) (COS (SIN U)) (EXP (EXP U)) (LOG (PLUS (TIMES U (LOG U)) (TIMES -1 U))))
         'INTEGRAL)

;;; Simplification. A product is worked on as (numerator denominator (base . exponent) ...).

(DEFUN IS (OPERATOR E) (AND (NOT (ATOM E)) (EQ (CAR E) OPERATOR)))
(DEFUN OPERANDS (OPERATOR E) (IF (IS OPERATOR E) (CDR E) (LIST E)))

(DEFUN JOIN (OPERATOR UNIT ES)
  (COND ((NULL ES) UNIT) ((NULL (CDR ES)) (CAR ES)) (T (CONS OPERATOR ES))))

(DEFUN GATHER (X FN) (IF (NULL X) NIL (APPEND (FN (CAR X)) (GATHER (CDR X) FN))))

(DEFUN GCD (A B) (IF (ZEROP B) (ABS A) (GCD B (REMAINDER A B))))

(DEFUN SIMPLIFY (E)
  (COND ((ATOM E) E)
        ((IS 'PLUS E) (SUM (GATHER (CDR E) '(LAMBDA (U) (OPERANDS 'PLUS (SIMPLIFY U))))))
        ((IS 'TIMES E) (PRODUCT (FACTOR (CONS 'TIMES (MAPCAR (CDR E) 'SIMPLIFY)) 1 '(1 1))))
        ((IS 'EXPT E) (PRODUCT (FACTOR (SIMPLIFY (CADR E)) (CADDR E) '(1 1))))
        (T (LIST (CAR E) (SIMPLIFY (CADR E))))))

; Multiplies the product P by E to the power N.
(DEFUN FACTOR (E N P)
  (COND ((AND (NUMBERP E) (MINUSP N)) (CONS (CAR P) (CONS (TIMES (CADR P) (EXPT E (MINUS N))) (CDDR P))))
        ((NUMBERP E) (CONS (TIMES (CAR P) (EXPT E N)) (CDR P)))
        ((EQUAL E '(TIMES)) P)
        ((IS 'TIMES E) (FACTOR (CONS 'TIMES (CDDR E)) N (FACTOR (CADR E) N P)))
        ((IS 'EXPT E) (FACTOR (CADR E) (TIMES N (CADDR E)) P))
        (T (CONS (CAR P) (CONS (CADR P) (RAISE E N (CDDR P)))))))

(DEFUN RAISE (BASE N POWERS)
  (COND ((NULL POWERS) (LIST (CONS BASE N)))
        ((EQUAL BASE (CAAR POWERS)) (CONS (CONS BASE (PLUS N (CDAR POWERS))) (CDR POWERS)))
        (T (CONS (CAR POWERS) (RAISE BASE N (CDR POWERS))))))

(DEFUN POWER-IF-ANY (POWER)
  (COND ((OR (EQUAL (CAR POWER) 1) (ZEROP (CDR POWER))) NIL)
        ((ONEP (CDR POWER)) (LIST (CAR POWER)))
        (T (LIST (LIST 'EXPT (CAR POWER) (CDR POWER))))))

(DEFUN PRODUCT (P)
  (LET ((COMMON (TIMES (GCD (CAR P) (CADR P)) (IF (MINUSP (CADR P)) -1 1))))
    (IF (ZEROP (CAR P))
        0
        (JOIN 'TIMES 1 (GATHER (CONS (CONS (QUOTIENT (CAR P) COMMON) 1)
                                     (CONS (CONS (QUOTIENT (CADR P) COMMON) -1) (CDDR P)))
                               'POWER-IF-ANY)))))

(DEFUN SUM (TERMS)
  (PROG (PRODUCTS)
        (MAPCAR TERMS (FUNCTION (LAMBDA (E) (SETQ PRODUCTS (COLLECT (FACTOR E 1 '(1 1)) PRODUCTS)))))
        (RETURN (JOIN 'PLUS 0 (GATHER PRODUCTS '(LAMBDA (P) (IF (ZEROP (CAR P)) NIL (LIST (PRODUCT P)))))))))

(DEFUN COLLECT (P PRODUCTS)
  (COND ((NULL PRODUCTS) (LIST P))
        ((SAME-SET (CDDR P) (CDDAR PRODUCTS)) (CONS (ADD-LIKE (CAR PRODUCTS) P) (CDR PRODUCTS)))
        (T (CONS (CAR PRODUCTS) (COLLECT P (CDR PRODUCTS))))))

(DEFUN ADD-LIKE (P Q)
  (CONS (PLUS (TIMES (CAR P) (CADR Q)) (TIMES (CAR Q) (CADR P))) (CONS (TIMES (CADR P) (CADR Q)) (CDDR P))))

(DEFUN SUBSET (X Y) (OR (NULL X) (AND (MEMBER (CAR X) Y) (SUBSET (CDR X) Y))))
(DEFUN SAME-SET (X Y) (AND (SUBSET X Y) (SUBSET Y X)))

;;; Differentiation. X, the variable, is free from here on: DERIVATIVE and INTEGRAL bind it.

(DEFUN DERIVATIVE (E X) (SIMPLIFY (D E)))

(DEFUN D (E)
  (COND ((ATOM E) (IF (EQ E X) 1 0))
        ((IS 'PLUS E) (CONS 'PLUS (MAPCAR (CDR E) 'D)))
        ((IS 'TIMES E)
         (LET ((OTHERS (JOIN 'TIMES 1 (CDDR E))))
           (LIST 'PLUS (LIST 'TIMES (D (CADR E)) OTHERS) (LIST 'TIMES (CADR E) (D OTHERS)))))
        ((IS 'EXPT E) (LIST 'TIMES (CADDR E) (LIST 'EXPT (CADR E) (SUB1 (CADDR E))) (D (CADR E))))
        (T (LIST 'TIMES (D (CADR E)) (SUBST (CADR E) 'U (GET (CAR E) 'DERIVATIVE))))))

;;; Integration. A term that no rule fits is left as (INTEGRAL term).

(DEFUN INTEGRAL (E X) (SIMPLIFY (CONS 'PLUS (MAPCAR (OPERANDS 'PLUS (SIMPLIFY E)) 'INTEGRATE-TERM))))

(DEFUN CONSTANT (E) (IF (ATOM E) (NOT (EQ E X)) (AND (CONSTANT (CAR E)) (CONSTANT (CDR E)))))

(DEFUN INTEGRATE-TERM (TERM)
  (IF (CONSTANT TERM)
      (LIST 'TIMES TERM X)
      (CAR (APPEND (GATHER (OPERANDS 'TIMES TERM) (FUNCTION (LAMBDA (PART) (SUBSTITUTIONS TERM PART))))
                   (LIST (LIST 'INTEGRAL TERM))))))

; Tries PART as a function of its argument, and then as the first power of itself.
(DEFUN SUBSTITUTIONS (TERM PART)
  (APPEND (COND ((IS 'EXPT PART) (DIVIDES TERM PART (CADR PART) (POWER-RULE (CADR PART) (CADDR PART))))
                ((AND (NOT (ATOM PART)) (GET (CAR PART) 'INTEGRAL))
                 (DIVIDES TERM PART (CADR PART) (SUBST (CADR PART) 'U (GET (CAR PART) 'INTEGRAL))))
                (T NIL))
          (DIVIDES TERM PART PART (POWER-RULE PART 1))))

(DEFUN POWER-RULE (U N)
  (IF (EQUAL N -1) (LIST 'LOG U) (LIST 'TIMES (LIST 'EXPT (ADD1 N) -1) (LIST 'EXPT U (ADD1 N)))))

; If TERM is a constant times PART times the derivative of U, gives a list of that constant times RESULT.
(DEFUN DIVIDES (TERM PART U RESULT)
  (AND (NOT (EQUAL (DERIVATIVE U X) 0))
       (LET ((RATIO (SIMPLIFY (LIST 'TIMES TERM (LIST 'EXPT (LIST 'TIMES PART (D U)) -1)))))
         (AND (CONSTANT RATIO) (LIST (LIST 'TIMES RATIO RESULT))))))

;;; Examples

(SIMPLIFY '(PLUS X (TIMES 2 X) (TIMES X Y 0) (TIMES Y (EXPT Y -1))))   ; => (PLUS (TIMES 3 X) 1)

(DERIVATIVE '(TIMES X (PLUS X A) Y) 'X)             ; => (PLUS (TIMES (PLUS X A) Y) (TIMES X Y))
(DERIVATIVE '(PLUS (EXPT X 3) (TIMES 5 X) 7) 'X)    ; => (PLUS (TIMES 3 (EXPT X 2)) 5)
(DERIVATIVE '(SIN (EXPT X 2)) 'X)                   ; => (TIMES 2 X (COS (EXPT X 2)))
(DERIVATIVE '(TIMES X (LOG X)) 'X)                  ; => (PLUS (LOG X) 1)

(INTEGRAL '(PLUS (TIMES 3 (EXPT X 2)) A) 'X)        ; => (PLUS (EXPT X 3) (TIMES A X))
(INTEGRAL '(TIMES X (EXP (EXPT X 2))) 'X)           ; => (TIMES (EXPT 2 -1) (EXP (EXPT X 2)))
(INTEGRAL '(TIMES (SIN X) (EXPT (COS X) -1)) 'X)    ; => (TIMES -1 (LOG (COS X)))
(INTEGRAL '(EXP (EXPT X 2)) 'X)                     ; => (INTEGRAL (EXP (EXPT X 2)))

(DERIVATIVE (INTEGRAL '(LOG X) 'X) 'X)              ; => (LOG X)
