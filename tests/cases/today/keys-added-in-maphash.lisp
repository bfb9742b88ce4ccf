; MAPHASH ends even if its function adds a key each time, and the table keeps those keys.
(LET ((TABLE (MAKE-HASH-TABLE)) (CALLS 0))
  (PUTHASH 0 TABLE T)
  (MAPHASH (LAMBDA (KEY VALUE) (PUTHASH (INCF CALLS) TABLE VALUE)) TABLE)
  (= (HASH-TABLE-COUNT TABLE) (+ CALLS 1))) ; => T
