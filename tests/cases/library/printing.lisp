(PRIN1 'A)
(PRINC ", and ")
(PRINT '(B . C))
; => A, and (B . C)
(PROGN (PRIN1 'OPEN) 'VALUE)
; => OPEN
; => VALUE
(PRIN1 1.0E21)
(TERPRI)
; => 1.0E21
(PUNCH 'CARD)
; => CARD
(EXIT)
'UNREACHED
