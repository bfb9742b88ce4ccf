; A variable may have the name of a macro of the library. It comes before the macro only while it holds a function.
(DEFUN PICK (X WHEN) (LIST 'GOT (WHEN X (LIST X)) X))
(PICK 1 5)                               ; => (GOT (1) 1)
(PICK NIL 5)                             ; => (GOT NIL NIL)
(PICK 1 (FUNCTION CONS))                 ; => (GOT (1 1) 1)
(PICK 1 'LIST)                           ; => (GOT (1 (1)) 1)
(PICK 1 'NOW)                            ; => (GOT (1) 1)

; The call may assign, and may leave a loop, whichever it turns out to be.
(DEFUN COUNT-DOWN (N UNLESS)
  (PROG (ALL)
   NEXT (UNLESS (GREATERP N 0) (RETURN ALL))
        (PUSH N ALL)
        (DECF N)
        (GO NEXT)))
(COUNT-DOWN 3 0)                         ; => (1 2 3)
(COUNT-DOWN 3 (FUNCTION CONS))           ; => NIL
