#| A comment (with a bracket
   #| and another inside |# |#
; What macros may make, and when they are expanded.
(DEFMACRO DEFINE-PAIR (NAME OTHER VALUE) `(PROGN (DEFUN ,NAME () ,VALUE) (DEFMACRO ,OTHER (X) `(LIST ,X ,',VALUE)) (,OTHER 1)))
(DEFINE-PAIR SEVEN WITH-SEVEN 7) ; => (1 7)
(LIST (SEVEN) (WITH-SEVEN 2) #| nothing |# 3) ; => (7 (2 7) 3)

; An expansion is made once, and what the expander changes does not reach the program.
(DEFMACRO COUNTED () (PUTPROP 'CALLS (1+ (OR (GET 'CALLS 'COUNT) 0)) 'COUNT))
(DEFUN FIRST-CALL () (COUNTED))
(LIST (FIRST-CALL) (FIRST-CALL) (COUNTED) (GET 'CALLS 'COUNT) (GENSYM)) ; => (1 1 2 NIL G00001)
(DEFMACRO WHICH () ''OLD)
(DEFUN BEFORE () (WHICH))
(DEFMACRO WHICH () ''NEW)
(LIST (BEFORE) (WHICH)) ; => (OLD NEW)

(DEFMACRO PARTS ((A (B . C)) &OPTIONAL (D A) . E) `'(,A ,B ,C ,D ,E))
(PARTS (1 (2 3))) ; => (1 2 (3) 1 NIL)
(DEFMACRO HEAD (X) `(CAR ,X))
(LET ((L (LIST 1))) (INCF (HEAD L)) L) ; => (2)
(DEFMACRO SAME (X) X)
(PROG () (SAME NIL) (RETURN (SAME 'A))) ; => A
(LET ((XS '((A) (B))) (A '(1)) (B '(2 3))) (EVAL (LIST 'LET (LIST (LIST 'A (LIST 'QUOTE A)) (LIST 'B (LIST 'QUOTE B))) ``(,@,@(MAPCAR #'CAR XS) ,,@(CAR XS))))) ; => (1 2 3 (1))

; EVAL, quoted functions and calls above the definition expand when they are reached.
(EVAL '(LET ((N 0)) (DOTIMES (I 4 N) (INCF N I)))) ; => 6
(MAPCAR '(1 2) '(LAMBDA (X) (WHEN (EVENP X) X))) ; => (NIL 2)
(DEFUN TOO-SOON (X) (DOLIST (Y X) (LEAVE-WITH Y)))
(DEFMACRO LEAVE-WITH (X) `(RETURN (LIST ,X)))
(TOO-SOON '(5)) ; => (5)
(LET ((FORM (LIST 'SAME 1))) (LIST (EVAL FORM) (EVAL (PROGN (SETF (CADR FORM) 2) FORM)))) ; => (1 2)
(EVAL '(DEFMACRO LATER (X) `(LIST ,X ,X))) ; => LATER
(LIST (LATER 1) (MACROEXPAND '(SAME (SAME 1))) (MACROEXPAND-1 '(SAME (SAME 1))) (MACROEXPAND 'A)) ; => ((1 1) 1 (SAME 1) A)
(DF QUOTED (FORMS) FORMS)
(QUOTED (WHEN A B)) ; => ((WHEN A B))

; Each element of DOLIST has its own binding.
(LET ((FNS NIL)) (DOLIST (X '(1 2)) (PUSH (LAMBDA () X) FNS)) (MAPCAR #'FUNCALL FNS)) ; => (2 1)
(LET ((I 0)) (WHILE (< I 3) (INCF I)) I) ; => 3
(DEFUN BAD (X) (LIST (HEAD X)))
(BAD 5) ; error: expanding.lisp:40:22 in BAD, in an expansion of HEAD
