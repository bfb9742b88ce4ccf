; The layout of code. `mod.rs` gives the rules for this file.

;;; characters

;; `NIL`; prints `x` as code is laid out, in 80 columns and so that it reads back, with a line break after it
(DEFUN PPRINT (X &OPTIONAL STREAM)
  (%LAY-OUT X 0 (OR STREAM T))
  (FORMAT (OR STREAM T) "~%"))

; Prints X from COLUMN on, and gives the column that it ends in. What starts far to the right stays on one line.
(DEFUN %LAY-OUT (X COLUMN STREAM)
  (LET ((FLAT (FORMAT NIL "~S" X)))
    (COND ((OR (ATOM X) (> COLUMN 60) (<= (+ COLUMN (LENGTH FLAT)) 80))
           (FORMAT STREAM "~A" FLAT)
           (+ COLUMN (LENGTH FLAT)))
          ((EQ (CAR X) '%UNLESS-TAKEN) (%LAY-OUT (CADR X) COLUMN STREAM))
          (T (FORMAT STREAM "(")
             (%LAY-OUT-OPERANDS X COLUMN (%LAY-OUT (CAR X) (ADD1 COLUMN) STREAM) STREAM)))))

; The list X starts in START, and its head has been printed up to COLUMN.
(DEFUN %LAY-OUT-OPERANDS (X START COLUMN STREAM)
  (COND ((%HEADING (CAR X)) (%LAY-OUT-REST (CDR X) (%HEADING (CAR X)) (+ START 2) COLUMN NIL STREAM))
        ((NULL (REMOVE-IF #'ATOM (%ELEMENTS X))) (%LAY-OUT-REST (CDR X) 0 (ADD1 START) COLUMN T STREAM))
        ((AND (SYMBOLP (CAR X)) (< (- COLUMN START) 16)) (%LAY-OUT-REST (CDR X) 1 (ADD1 COLUMN) COLUMN NIL STREAM))
        (T (%LAY-OUT-REST (CDR X) 0 (ADD1 START) COLUMN NIL STREAM))))

(DEFUN %ELEMENTS (X)
  (COND ((ATOM X) NIL)
        (T (CONS (CAR X) (%ELEMENTS (CDR X))))))

; How many operands stay on the first line, if NAME starts a form that has a body.
(DEFUN %HEADING (NAME)
  (COND ((MEMBER NAME '(DEFUN DE DF DEFMACRO)) 2)
        ((MEMBER NAME '(LAMBDA LABEL LET LET* PROG WHEN UNLESS CASE SELECT DOLIST DOTIMES WHILE CATCH WITH-OPEN-FILE))
         1)
        ((MEMBER NAME '(PROGN LOOP)) 0)
        (T NIL)))

; Prints the elements X and a `)`. BESIDE of them stay on this line, or if it FILLS, as many as fit on each.
(DEFUN %LAY-OUT-REST (X BESIDE INDENT COLUMN FILLS STREAM)
  (COND ((NULL X) (FORMAT STREAM ")") (ADD1 COLUMN))
        ((ATOM X) (FORMAT STREAM " . ") (%LAY-OUT-REST NIL 0 0 (%LAY-OUT X (+ COLUMN 3) STREAM) NIL STREAM))
        ((OR (> BESIDE 0) (AND FILLS (< (+ COLUMN (LENGTH (FORMAT NIL "~S" (CAR X)))) 79)))
         (FORMAT STREAM " ")
         (%LAY-OUT-REST (CDR X) (SUB1 BESIDE) INDENT (%LAY-OUT (CAR X) (ADD1 COLUMN) STREAM) FILLS STREAM))
        (T (FORMAT STREAM "~%~VA" INDENT "")
           (%LAY-OUT-REST (CDR X) 0 INDENT (%LAY-OUT (CAR X) INDENT STREAM) FILLS STREAM))))
