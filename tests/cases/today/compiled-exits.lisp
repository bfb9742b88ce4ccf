; Nothing here is interpreted, so each CATCH is a block or a compiled handler.
(DEFVAR *LOG* NIL)
(DEFUN NOTE (X) (PUSH X *LOG*) X)
(DEFUN LOGGED (VALUE) (PROG1 (LIST VALUE (REVERSE *LOG*)) (SETQ *LOG* NIL)))

; A THROW in sight of its CATCH passes a PROG, another tag and a cleanup. RETURN passes the CATCH.
(DEFUN IN-SIGHT (X)
  (CATCH 'OUTER (DOLIST (Y X 'NONE) (CATCH 'INNER (UNWIND-PROTECT (CASE Y (1 (THROW 'INNER 0)) (2 (THROW 'OUTER 'TWO)) (3 (RETURN 'THREE))) (NOTE Y))))))
(LOGGED (IN-SIGHT '(1 2 3)))   ; => (TWO (1 2))
(LOGGED (IN-SIGHT '(1 3 2)))   ; => (THREE (1 3))

; A CATCH of a computed tag comes first if it has the same one.
(DEFUN BETWEEN (TAG) (CATCH 'B (LIST (CATCH TAG (THROW 'B 'THROWN)))))
(LIST (BETWEEN 'B) (BETWEEN 'C))   ; => ((THROWN) THROWN)

; The frames below a handler keep their values, floats too, through a collection and a throw from far above.
(DEFUN SINK (N) (IF (ZEROP N) (THROW 'UP (TIMES 1.0E30 (LENGTH (LIST 1 2)))) (CONS N (SINK (SUB1 N)))))
(DEFUN KEEPING (A B C D E F G H)
  (LET ((HALF (TIMES A 0.5)) (MADE (LIST B C)))
    (LIST (CATCH 'UP (LIST A B C D E F G H (SINK 50))) HALF MADE (LIST D E F G H))))
(KEEPING 3.0 2 3 4 5 6 7 8)   ; => (2.0E30 1.5 (2 3) (4 5 6 7 8))

; A cleanup that throws replaces the fault that it was run for, and an outer cleanup still runs.
(DEFUN LEAVE (X) (THROW 'UP X))
(DEFUN REPLACED () (CATCH 'UP (UNWIND-PROTECT (UNWIND-PROTECT (CAR 'ATOM) (LEAVE 'INSTEAD)) (NOTE 'OUTER))))
(LOGGED (LIST (REPLACED) (REPLACED)))   ; => ((INSTEAD INSTEAD) (OUTER OUTER))

; A cleanup that catches its own throws and errors goes on with the first.
(DEFUN BUSY ()
  (CATCH 'UP
    (UNWIND-PROTECT (LEAVE (LIST 'FIRST))
      (NOTE (CATCH 'UP (UNWIND-PROTECT (LEAVE 'SECOND) (NOTE 'INNER))))
      (NOTE (ERRORSET '(CAR 'ATOM) NIL NIL)))))
(LOGGED (BUSY))   ; => ((FIRST) (INNER SECOND NIL))

; A quoted form of ERRORSET sees and assigns the variables around it.
(DEFUN TRY (X) (LIST (ERRORSET '(SETQ X (CAR X)) NIL NIL) X))
(LIST (TRY '(A)) (TRY 'B))   ; => (((A) A) (NIL B))

; A handler is gone once its CATCH has ended, by an error too.
(ERRORSET '(CATCH 'UP (NOTE (CAR 'ATOM))) NIL NIL)   ; => NIL
(DEFUN LAST-WORDS () (UNWIND-PROTECT (LEAVE 1) (PRINT 'CLEANED)))
(LAST-WORDS)   ; => CLEANED
; error: THROW to UP, for which no CATCH is waiting
