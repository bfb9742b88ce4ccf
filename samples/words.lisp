#!/usr/bin/env lisp60
; Counts the words of the files that are named on the command line, or else of standard input.
;
;     samples/words.lisp README.md docs/*.md
;
; A word is whatever stands between white space, in lower case. Only one line is in memory at a time.

(DEFUN COUNT-WORDS (STREAM COUNTS)
  (LET ((LINE NIL))
    (WHILE (SETQ LINE (READ-LINE STREAM NIL))
      (DOLIST (WORD (STRING-SPLIT (STRING-DOWNCASE LINE)))
        (INCF (GETHASH WORD COUNTS 0))))))

; A table that gives the count of each word.
(DEFUN TALLY (PATHS)
  (LET ((COUNTS (MAKE-HASH-TABLE :TEST #'EQUAL)))
    (IF PATHS
        (DOLIST (PATH PATHS)
          (WITH-OPEN-FILE (STREAM PATH)
            (COUNT-WORDS STREAM COUNTS)))
        (COUNT-WORDS *STANDARD-INPUT* COUNTS))
    COUNTS))

; The table as a list of entries (word . count).
(DEFUN ENTRIES (COUNTS)
  (LET ((FOUND NIL))
    (MAPHASH (LAMBDA (WORD N) (PUSH (CONS WORD N) FOUND)) COUNTS)
    FOUND))

; The commoner word comes first, and the alphabet settles a tie.
(DEFUN RANKS-BEFORE (A B)
  (IF (= (CDR A) (CDR B))
      (STRING< (CAR A) (CAR B))
      (> (CDR A) (CDR B))))

; A text with a line for each of the first ten entries.
(DEFUN TOP-TEN (RANKED)
  (STRING-JOIN (MAPCAR (LAMBDA (ENTRY) (FORMAT NIL "~D ~A~%" (CDR ENTRY) (CAR ENTRY)))
                       (SUBSEQ RANKED 0 (MIN 10 (LENGTH RANKED))))
               ""))

; Neither a definition nor a direct call of FORMAT prints its value, so `run` and `build` need no `--quiet`.
(DEFPARAMETER *RANKED* (SORT (ENTRIES (TALLY (ARGUMENTS))) #'RANKS-BEFORE))
(FORMAT T "~A~D in all~%" (TOP-TEN *RANKED*) (REDUCE #'+ (MAPCAR #'CDR *RANKED*)))

; stdin: A list is a pair whose tail is a list
; stdin: or else it is the empty list
; stdin: The head of a pair is an atom or a pair

; => 5 a
; => 4 is
; => 3 list
; => 3 pair
; => 2 or
; => 2 the
; => 1 an
; => 1 atom
; => 1 else
; => 1 empty
; => 28 in all
