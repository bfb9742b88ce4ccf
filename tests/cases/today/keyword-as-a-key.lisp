; A keyword is never taken for the symbol that has no colon, and nor is a text.
(CASE :A (:OTHERWISE 1) (:A 2)) ; => 2
(CASE :OTHERWISE (:OTHERWISE 1) (OTHERWISE 2)) ; => 1
(CASE :B (:T 1) (:NIL 2) ("OTHERWISE" 3) (OTHERWISE 4)) ; => 4
(EVAL '(CASE :B (:OTHERWISE 1))) ; => NIL
(ERRORSET '(LET ((X (LIST 1))) (SETF (:CAR X) 2)) NIL NIL) ; => NIL
