; A THROW passes each cleanup once, whether its CATCH is compiled or interpreted.
(DEFUN LEAVE (TAG) (THROW TAG (LIST TAG)))
(DEFUN NESTED (N TAG) (IF (ZEROP N) (LEAVE TAG) (CATCH 'OTHER (UNWIND-PROTECT (NESTED (1- N) TAG) (PUSH N CLEANED)))))
(DEFUN TRY (N TAG) (SETQ CLEANED NIL) (LIST (CATCH 'OUT (NESTED N TAG)) CLEANED))
(LIST (TRY 3 'OUT) (TRY 2 'OUT) (TRY 2 'OTHER))             ; => (((OUT) (3 2 1)) ((OUT) (2 1)) ((OTHER) (2 1)))
(EVAL '(CATCH 'FAR (TRY 2 'FAR)))                           ; => (FAR)

; A cleanup may throw and catch while another THROW waits for it.
(CATCH 'OUT (UNWIND-PROTECT (LEAVE 'OUT) (SETQ INNER (TRY 1 'OUT))))   ; => (OUT)
INNER                                                       ; => ((OUT) (1))

; An error that is hidden leaves no mark on one that is shown.
(ERRORSET '(TRY 2 'NOWHERE) NIL NIL)                        ; => NIL
CLEANED                                                     ; => (2 1)
(TRY 2 'NOWHERE)                                            ; error: THROW to NOWHERE, for which no CATCH is waiting
