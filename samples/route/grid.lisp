; A map, as an array of characters with two dimensions. A square of it is a pair (row . column).

(DEFUN HEIGHT (GRID) (CAR (ARRAY-DIMENSIONS GRID)))
(DEFUN WIDTH (GRID) (CADR (ARRAY-DIMENSIONS GRID)))

(DEFUN TERRAIN (GRID SQUARE) (AREF GRID (CAR SQUARE) (CDR SQUARE)))

; Runs BODY with the variable SQUARE bound to each square in turn, row by row.
; The other variables are made by GENSYM, so they cannot hide any that BODY uses.
(DEFMACRO DO-SQUARES ((SQUARE GRID) &BODY BODY)
  (LET ((WHOLE (GENSYM)) (N (GENSYM)))
    `(LET ((,WHOLE ,GRID))
       (DOTIMES (,N (* (HEIGHT ,WHOLE) (WIDTH ,WHOLE)))
         (LET ((,SQUARE (CONS (FLOOR ,N (WIDTH ,WHOLE)) (MOD ,N (WIDTH ,WHOLE)))))
           ,@BODY)))))

; LINES is a list of texts, all of one length.
(DEFUN MAKE-GRID (LINES)
  (LET ((GRID (MAKE-ARRAY (LIST (LENGTH LINES) (LENGTH (CAR LINES))))))
    (DO-SQUARES (SQUARE GRID)
      (SETF (AREF GRID (CAR SQUARE) (CDR SQUARE)) (CHAR (NTH (CAR SQUARE) LINES) (CDR SQUARE))))
    GRID))

(DEFUN LOCATE (GRID LETTER)
  (DO-SQUARES (SQUARE GRID)
    (WHEN (STRING= (TERRAIN GRID SQUARE) LETTER)
      (RETURN SQUARE))))

; The squares that share a side with SQUARE.
(DEFUN NEIGHBOURS (GRID SQUARE)
  (LET ((ROW (CAR SQUARE)) (COLUMN (CDR SQUARE)))
    (REMOVE-IF-NOT (LAMBDA (NEAR) (AND (< -1 (CAR NEAR) (HEIGHT GRID)) (< -1 (CDR NEAR) (WIDTH GRID))))
                   (LIST (CONS (1- ROW) COLUMN) (CONS ROW (1+ COLUMN))
                         (CONS (1+ ROW) COLUMN) (CONS ROW (1- COLUMN))))))

; Prints the map, with a star on each of the squares MARKED.
(DEFUN PRINT-GRID (GRID MARKED)
  (DO-SQUARES (SQUARE GRID)
    (WRITE-STRING (IF (MEMBER SQUARE MARKED) "*" (TERRAIN GRID SQUARE)))
    (WHEN (= (CDR SQUARE) (1- (WIDTH GRID)))
      (TERPRI))))
