; Texts, vectors and tables: their edges, and their lives under the collector.
(DEFUN JOINED (&REST PARTS) (STRING-JOIN PARTS ""))
(LIST (EQ (JOINED "abc" "defg") "abcdefg") (EQ (JOINED "abcd" "efgh") "abcdefgh") (EQ (SUBSEQ "ab" 2) "")) ; => (T T T)
(DEFUN CHARACTERS (TEXT) (LET ((ALL NIL)) (DOTIMES (I (LENGTH TEXT) (REVERSE ALL)) (PUSH (CHAR TEXT I) ALL))))
(DEFUN CODES (TEXT) (MAPCAR #'CHAR-CODE (CHARACTERS TEXT)))
(CODES "a\\é€") ; => (97 92 233 8364)
(CODES (JOINED "a" (CODE-CHAR 0) "b" (CODE-CHAR 127))) ; => (97 0 98 127)
(DEFVAR *LONG* (STRING-JOIN (MAPCAR (LAMBDA (N) (FORMAT NIL "~Dλ" N)) '(1 22 333 4444 55555 666666 7777777)) "😀"))
(LIST (LENGTH *LONG*) (EQ (CONCATENATE 'STRING (CHARACTERS *LONG*)) *LONG*) (SUBSEQ *LONG* 30 34)) ; => (41 T 6λ😀7)
(LIST (STRING-SPLIT "  a b  c ") (STRING-SPLIT "a,,b," ",") (STRING-SPLIT "") (STRING-SEARCH "😀3" *LONG*)) ; => ((a b c) (a  b ) NIL 6)
(LIST (ERRORSET '(CHAR "abc" 3) NIL NIL) (ERRORSET '(CHAR "abcdefghi" -1) NIL NIL) (ERRORSET '(CHAR-CODE "ab") NIL NIL)) ; => (NIL NIL NIL)
(PROGN (PUTPROP (JOINED "a long " "name") 1 'P) (RECLAIM) (LIST (GET "a long name" 'P) (GET "other" 'P) (GET "x" 'PNAME))) ; => (1 NIL (x))
(READ-FROM-STRING (FORMAT NIL "~S" (LIST "a \"b\"" '$$/a b/ (VECTOR 1 '(2 . 3)) 1.5 :KEY))) ; => (a "b" a b #(1 (2 . 3)) 1.5 :KEY)

(DEFUN FILLED (N) (LET ((V (MAKE-ARRAY N))) (DOTIMES (I N V) (SETF (AREF V I) (LIST (* I 1.0E30))))))
(LIST (FILLED 2) (AREF (FILLED 1100) 1024) (MAKE-ARRAY 0)) ; => (#((0.0) (1.0E30)) (1.024E33) #())
(DEFVAR *CUBE* (MAKE-ARRAY '(2 1 2) :INITIAL-ELEMENT 0))
(INCF (AREF *CUBE* 1 0 1) 5)
(LIST *CUBE* (ARRAY-DIMENSIONS *CUBE*) (MAKE-ARRAY NIL) (AREF "ab" 1)) ; => (#3A(((0 0)) ((0 5))) (2 1 2) #0ANIL b)
(LIST (SORT (VECTOR 3 1 2) #'>) (SUBSEQ (VECTOR 1 2 3) 1) (SORT NIL #'<) (SORT (LIST 2 1) '< :KEY NIL)) ; => (#(3 2 1) #(2 3) NIL (1 2))
(LET ((V (VECTOR 1))) (SETF (AREF V 0) (LIST V)) (ERRORSET (LIST 'PRINT (LIST 'QUOTE V)) NIL NIL)) ; => NIL

(DEFUN KEYS (TABLE) (LET ((ALL NIL)) (MAPHASH (LAMBDA (KEY VALUE) (PUSH KEY ALL)) TABLE) (REVERSE ALL)))
(DEFVAR *TABLE* (MAKE-HASH-TABLE))
(DOTIMES (I 60) (SETF (GETHASH (LIST I (FORMAT NIL "number ~D" I)) *TABLE*) I) (WHEN (> I 1) (REMHASH (LIST (- I 2) (FORMAT NIL "number ~D" (- I 2))) *TABLE*))) ; => NIL
(KEYS *TABLE*) ; => ((58 number 58) (59 number 59))
(SETF (GETHASH 1 *TABLE*) 'ONE (GETHASH (EXPT 2 70) *TABLE*) 'BIG (GETHASH #'CAR *TABLE*) 'CLOSURE (GETHASH *CUBE* *TABLE*) 'CUBE)
(LIST (GETHASH 1.0 *TABLE*) (GETHASH (FLOAT (EXPT 2 70)) *TABLE*) (GETHASH *CUBE* *TABLE*) (GETHASH '(59.0 "number 59") *TABLE*)) ; => (ONE BIG CUBE 59)
(PROGN (MAPHASH (LAMBDA (KEY VALUE) (REMHASH KEY *TABLE*)) *TABLE*) (HASH-TABLE-COUNT *TABLE*)) ; => 0

(DEFUN DIVIDED (X Y) (LIST (FLOOR X Y) (MOD X Y)))
(MAPCAR #'DIVIDED '(7 -7 7 -7 -6 7.5) '(2 2 -2 -2 3 2)) ; => ((3 1) (-4 1) (-4 -1) (3 -1) (-2 0) (3 1.5))
(DEFUN MAPPED (A B) (MAPCAR A B))
(LIST (MAPPED #'1+ '(1)) (MAPPED '(1) #'1+) (MAPPED '1+ '(1)) (MAPCAR #'+ '(1 2) '(3 4) '(5))) ; => ((2) (2) (2) (9))
(DEFUN AT (V I) (AREF V I))
(AT (VECTOR 1 2) 2) ; error: 2 is not an index of #(1 2)
