; Words that pass through variables, helpers and loops keep their values and their identity.
(DEFVAR *MASK* (1- (LEFTSHIFT 1 64)))
(DEFUN U64 (X) (LOGAND X *MASK*))
(DEFUN ROTATE (X K) (U64 (LOGOR (LEFTSHIFT X K) (LEFTSHIFT X (- K 64)))))
(DEFUN SHUFFLE (X TURNS)
  (DOTIMES (I TURNS X)
    (SETQ X (LOGXOR X (U64 (LEFTSHIFT X 13))))
    (SETQ X (LOGXOR X (LEFTSHIFT X -7)))
    (LET ((Y (U64 (* X 2685821657736338717)))) (SETQ X (ROTATE Y (MOD I 65))))))
(MAPCAR (LIST 1 -1 *MASK* (EXPT 3 50)) (LAMBDA (X) (SHUFFLE X 70)))
; => (17824308014849068 8225667717848534174 13790657177146056338 12692470202054019268)
(LET ((X (SHUFFLE 1 3))) (LIST (EQ X (SHUFFLE X 0)) (LET* ((Y (U64 (* X 3))) (Z Y)) (EQ (CAR (LIST Y)) Z))))
; => (T T)

; The helper sees the bindings of its caller.
(LET ((*MASK* 255)) (SHUFFLE 1 5))   ; => 128

; An operation on larger integers is done once, before the next operand.
(DEFUN ABSORB (H) (MOD (+ (* H 1099511628211) (PRINT 7)) 2305843009213693951))
(LIST (ABSORB 3) (ABSORB (EXPT 3 50)))
; => 7
; => 7
; => (3298534884640 353644579388790148)

; An operation fails before a variable is found to have no value.
(DEFUN EARLY (X) (LOGAND (* X 1099511628211) *UNSET*))
(EARLY 'A)   ; error: needs a number
