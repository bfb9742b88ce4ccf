; Common Lisp's functions of lists, vectors and tables. `mod.rs` gives the rules for this file.

;;; sequences

;; the element at `index`, from 0, or `NIL` if the list is shorter
(DEFUN NTH (INDEX X)
  (LET ((TAIL (NTHCDR INDEX X)))
    (AND TAIL (CAR TAIL))))

;; what follows the first `index` elements, or `NIL` if the list is shorter
(DEFUN NTHCDR (INDEX X)
  (PROG ()
        (%CHECK-COUNT INDEX)
   NEXT (COND ((OR (EQ INDEX 0) (NULL X)) (RETURN X)))
        (SETQ X (CDR X))
        (SETQ INDEX (SUB1 INDEX))
        (GO NEXT)))

(DEFUN %CHECK-COUNT (N)
  (OR (AND (FIXP N) (>= N 0)) (%REFUSE "a count must be an integer that is not negative, but is" N)))

;; the last `n` pairs of the list
(DEFUN LAST (X &OPTIONAL (N 1))
  (COND ((NOT (LISTP X)) (%REFUSE "the argument must be a list, but is" X))
        ((NULL X) (%CHECK-COUNT N) NIL)
        ((EQ N 1) (%LAST X))
        (T (%CHECK-COUNT N) (NTHCDR (MAX 0 (- (LENGTH X) N)) X))))

;; `x`, after calling `fn` on each element
(DEFUN MAPC (X FN)
  (PROG (UNDONE)
        (SETQ UNDONE X)
   NEXT (COND ((NULL UNDONE) (RETURN X)))
        (FN (CAR UNDONE))
        (SETQ UNDONE (CDR UNDONE))
        (GO NEXT)))

(DEFUN %MAPC-TWO (FN X Y)
  (PROG (UNDONE)
        (SETQ UNDONE X)
   NEXT (COND ((OR (NULL UNDONE) (NULL Y)) (RETURN X)))
        (FN (CAR UNDONE) (CAR Y))
        (SETQ UNDONE (CDR UNDONE))
        (SETQ Y (CDR Y))
        (GO NEXT)))

(DEFUN %MAPCAR-TWO (FN X Y)
  (COND ((OR (NULL X) (NULL Y)) NIL)
        (T (CONS (FN (CAR X) (CAR Y)) (%MAPCAR-TWO FN (CDR X) (CDR Y))))))

(DEFUN %MAPC-SEVERAL (FN X Y Z &REST OTHERS)
  (%ZIP FN X Y Z OTHERS)
  X)

(DEFUN %MAPCAR-SEVERAL (FN X Y Z &REST OTHERS)
  (%ZIP FN X Y Z OTHERS))

(DEFUN %ZIP (FN X Y Z OTHERS)
  (COND ((OR (NULL X) (NULL Y) (NULL Z) (AND OTHERS (MEMBER NIL OTHERS))) NIL)
        ((NULL OTHERS) (CONS (FN (CAR X) (CAR Y) (CAR Z)) (%ZIP FN (CDR X) (CDR Y) (CDR Z) NIL)))
        (T (CONS (APPLY FN (CONS (CAR X) (CONS (CAR Y) (CONS (CAR Z) (MAPCAR OTHERS #'CAR)))))
                 (%ZIP FN (CDR X) (CDR Y) (CDR Z) (MAPCAR OTHERS #'CDR))))))

;; a list of the elements of which `fn` is false
(DEFUN REMOVE-IF (FN X &REST OPTIONS)
  (AND OPTIONS (%REFUSE-OPTION (CAR OPTIONS)))
  (%REMOVE FN X T))

;; a list of the elements of which `fn` is true
(DEFUN REMOVE-IF-NOT (FN X &REST OPTIONS)
  (AND OPTIONS (%REFUSE-OPTION (CAR OPTIONS)))
  (%REMOVE FN X NIL))

(DEFUN %REMOVE (FN X UNWANTED)
  (COND ((NULL X) NIL)
        ((IF (FN (CAR X)) UNWANTED (NOT UNWANTED)) (%REMOVE FN (CDR X) UNWANTED))
        (T (CONS (CAR X) (%REMOVE FN (CDR X) UNWANTED)))))

(DEFUN %REFUSE-OPTION (OPTION)
  (%REFUSE "there is no support for the option" OPTION))

; Whether the one option that a function has was given. Its value must follow it.
(DEFUN %HAS-OPTION (KNOWN OPTION HAS-VALUE OPTIONS)
  (COND (OPTIONS (%REFUSE-OPTION (IF (EQ OPTION KNOWN) (CAR OPTIONS) OPTION)))
        ((EQ OPTION KNOWN) (OR HAS-VALUE (%REFUSE "a value must follow" OPTION)))
        (T (AND (OR OPTION HAS-VALUE) (%REFUSE-OPTION OPTION)))))

;; the elements joined by `fn` from the left. `(REDUCE fn x :INITIAL-VALUE start)` puts `start` before them
(DEFUN REDUCE (FN X &OPTIONAL OPTION (START NIL HAS-START) &REST OPTIONS)
  (COND ((%HAS-OPTION ':INITIAL-VALUE OPTION HAS-START OPTIONS) (%FOLD FN START X))
        ((NULL X) (FN))
        (T (%FOLD FN (CAR X) (CDR X)))))

(DEFUN %FOLD (FN SO-FAR X)
  (COND ((NULL X) SO-FAR)
        (T (%FOLD FN (FN SO-FAR (CAR X)) (CDR X)))))

;; the list or vector `x`, changed so that `fn` is not true of any element and the one before it. Others keep their
;; order. `(SORT x fn :KEY fn-key)` compares what `fn-key` gives for each
(DEFUN SORT (X FN &OPTIONAL OPTION (FN-KEY NIL HAS-KEY) &REST OPTIONS)
  (LET ((ALL (%COPY-TO-VECTOR X)))
    (%HAS-OPTION ':KEY OPTION HAS-KEY OPTIONS)
    (%SORT-PART (%COPY-TO-VECTOR ALL) ALL 0 (LENGTH ALL) FN FN-KEY)
    (%COPY-BACK ALL X)))

; Sorts the part of TO from START up to END. FROM has the same elements there, and is left in any order.
(DEFUN %SORT-PART (FROM TO START END FN FN-KEY)
  (PROG (MIDDLE LEFT RIGHT LEFT-KEY RIGHT-KEY)
        (COND ((< (- END START) 2) (RETURN NIL)))
        (SETQ MIDDLE (LEFTSHIFT (+ START END) -1))
        (AND (> (- MIDDLE START) 1) (%SORT-PART TO FROM START MIDDLE FN FN-KEY))
        (AND (> (- END MIDDLE) 1) (%SORT-PART TO FROM MIDDLE END FN FN-KEY))
        ; Merge the halves. The key of each element is found once, when it comes to the front of its half.
        (SETQ LEFT START)
        (SETQ RIGHT MIDDLE)
        (SETQ RIGHT-KEY (IF FN-KEY (FN-KEY (AREF FROM RIGHT)) (AREF FROM RIGHT)))
   LEFT (SETQ LEFT-KEY (IF FN-KEY (FN-KEY (AREF FROM LEFT)) (AREF FROM LEFT)))
   NEXT (COND ((NOT (FN RIGHT-KEY LEFT-KEY))
               (ASET TO START (AREF FROM LEFT))
               (SETQ START (ADD1 START))
               (SETQ LEFT (ADD1 LEFT))
               (OR (EQ LEFT MIDDLE) (GO LEFT))
               (SETQ LEFT RIGHT)
               (GO REST)))
        (ASET TO START (AREF FROM RIGHT))
        (SETQ START (ADD1 START))
        (SETQ RIGHT (ADD1 RIGHT))
        (COND ((NOT (EQ RIGHT END))
               (SETQ RIGHT-KEY (IF FN-KEY (FN-KEY (AREF FROM RIGHT)) (AREF FROM RIGHT)))
               (GO NEXT)))
        ; One half is used up, and what is left of the other starts at LEFT.
   REST (COND ((EQ START END) (RETURN NIL)))
        (ASET TO START (AREF FROM LEFT))
        (SETQ START (ADD1 START))
        (SETQ LEFT (ADD1 LEFT))
        (GO REST)))

;;; tables

;; `NIL`, after calling `fn` on each key and its value, in the order in which the keys came
(DEFUN MAPHASH (FN TABLE)
  (PROG (ENTRIES END AT KEY VALUE)
        (SETQ ENTRIES (%ENTRIES TABLE))
        (SETQ END (LENGTH ENTRIES))
        (SETQ AT (%FIRST-ENTRY TABLE))
   NEXT (COND ((EQ AT END) (RETURN NIL)))
        (SETQ KEY (AREF ENTRIES AT))
        (SETQ VALUE (AREF ENTRIES (ADD1 AT)))
        ; The vector stands for a key that is absent, and for every value once the table has moved on to another. An
        ; absent key with NIL is the first entry that was never taken.
        (COND ((EQ KEY ENTRIES) (COND ((NULL VALUE) (RETURN NIL))))
              ((NOT (EQ VALUE ENTRIES)) (FN KEY VALUE))
              ((NOT (EQ (SETQ VALUE (GETHASH KEY TABLE ENTRIES)) ENTRIES)) (FN KEY VALUE)))
        (SETQ AT (+ AT 2))
        (GO NEXT)))
