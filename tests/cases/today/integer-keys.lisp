; Neighbouring integers have neighbouring hashes, and a whole float is the same key as its integer.
(DEFUN FILLED (FROM COUNT STEP)
  (LET ((TABLE (MAKE-HASH-TABLE))) (DOTIMES (I COUNT TABLE) (SETF (GETHASH (+ FROM (* I STEP)) TABLE) I))))
(DEFUN KEYS (TABLE) (LET ((ALL NIL)) (MAPHASH (LAMBDA (KEY VALUE) (PUSH KEY ALL)) TABLE) (REVERSE ALL)))
(SETQ TABLE (FILLED -40 80 1))
(MAPCAR (LAMBDA (KEY) (GETHASH KEY TABLE)) '(-40 -33.0 -0.0 31 32.0 39 40 0.5))   ; => (0 7 40 71 72 79 NIL NIL)
(GETHASH 2305843009213693952.0 (FILLED 2305843009213693950 4 1))                  ; => 2
(GETHASH -2305843009213693952.0 (FILLED -2305843009213693953 4 1))                ; => 1

; Keys are taken from the head, the middle and the end of a chain, and MAPHASH goes on past them.
(SETQ TABLE (FILLED 0 64 8))
(DOTIMES (I 64 (KEYS TABLE)) (UNLESS (ZEROP (MOD I 13)) (REMHASH (* I 8) TABLE)))  ; => (0 104 208 312 416)
(MAPCAR (LAMBDA (KEY) (GETHASH KEY TABLE)) '(0 8 104 416 504))                    ; => (0 NIL 13 52 NIL)
(SETF (GETHASH 8 TABLE) NIL (GETHASH 16 TABLE) NIL)
(KEYS TABLE)                                                                      ; => (0 104 208 312 416 8 16)
