; Keys that come and go leave the others findable, and MAPHASH sees the table as it is now.
(DEFUN ENTRIES (TABLE) (LET ((ALL NIL)) (MAPHASH (LAMBDA (KEY VALUE) (PUSH (CONS KEY VALUE) ALL)) TABLE) (REVERSE ALL)))
(DEFUN OLDEST (TABLE) (CATCH 'FOUND (MAPHASH (LAMBDA (KEY VALUE) (THROW 'FOUND KEY)) TABLE)))
(DEFVAR *TABLE* (MAKE-HASH-TABLE))

(DOTIMES (I 300) (PUTHASH I *TABLE* I) (WHEN (> I 99) (REMHASH (OLDEST *TABLE*) *TABLE*)))   ; => NIL
(DOTIMES (I 300) (UNLESS (ZEROP (MOD I 30)) (REMHASH I *TABLE*)))                           ; => NIL
(MAPCAR '(0 210 211 240 270) (LAMBDA (KEY) (GETHASH KEY *TABLE*)))   ; => (NIL 210 NIL 240 270)

; The inner walk finds the table sparse, and moves its entries from under the outer one.
(DOTIMES (I 200) (PUTHASH (- -1 I) *TABLE* I))   ; => NIL
(LET ((SEEN NIL))
  (MAPHASH (LAMBDA (KEY VALUE)
             (PUSH (CONS KEY VALUE) SEEN)
             (WHEN (EQ KEY 210)
               (DOTIMES (I 200) (REMHASH (- -1 I) *TABLE*))
               (ENTRIES *TABLE*)
               (REMHASH 240 *TABLE*)
               (PUTHASH 270 *TABLE* 'NEW)))
           *TABLE*)
  SEEN)             ; => ((270 . NEW) (210 . 210))
(ENTRIES *TABLE*)   ; => ((210 . 210) (270 . NEW))
