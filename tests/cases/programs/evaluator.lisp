; An a-list interpreter that takes the library's names for its own functions. The library does not notice.
(DEFINE (
  (APPLY (LAMBDA (FN ARGS ENV)
    (COND ((EQ FN 'CAR) (CAAR ARGS))
          ((EQ FN 'CDR) (CDAR ARGS))
          ((EQ FN 'CONS) (CONS (CAR ARGS) (CADR ARGS)))
          ((EQ FN 'ATOM) (ATOM (CAR ARGS)))
          ((ATOM FN) (APPLY (ASSOC FN ENV) ARGS ENV))
          ((EQ (CAR FN) 'LABEL) (APPLY (CADDR FN) ARGS (CONS (CONS (CADR FN) (CADDR FN)) ENV)))
          (T (EVAL (CADDR FN) (APPEND (PAIR (CADR FN) ARGS) ENV))))))
  (EVAL (LAMBDA (FORM ENV)
    (COND ((ATOM FORM) (ASSOC FORM ENV))
          ((EQ (CAR FORM) 'QUOTE) (CADR FORM))
          ((EQ (CAR FORM) 'COND)
           (SEARCH (CDR FORM)
                   '(LAMBDA (CLAUSES) (EVAL (CAAR CLAUSES) ENV))
                   '(LAMBDA (CLAUSES) (EVAL (CADAR CLAUSES) ENV))
                   'ERROR))
          (T (APPLY (CAR FORM) (MAPCAR (CDR FORM) (FUNCTION (LAMBDA (ARG) (EVAL ARG ENV)))) ENV)))))
  (ASSOC (LAMBDA (NAME ENV) (CDR (SASSOC NAME ENV (FUNCTION (LAMBDA () (ERROR NAME)))))))))

(APPLY '(LABEL MIRROR (LAMBDA (X) (COND ((ATOM X) X) ('T (CONS (MIRROR (CDR X)) (MIRROR (CAR X)))))))
       '(((A . B) . C))
       NIL)                     ; => (C B . A)
(EVAL 'X '((X . 1)))            ; => 1

; A parameter may have the name of a function, and hold another that takes more arguments.
(DEFUN COMBINE (REVERSE) (REVERSE 1 2))
(COMBINE (FUNCTION CONS))       ; => (1 . 2)
