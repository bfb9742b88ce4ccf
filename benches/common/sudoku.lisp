; dialect: common
; Solves a puzzle by search, with a grid of two dimensions and sets as lists.
; input: 18
; small: 1
(defparameter *puzzle* "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..")
(defparameter *digits* (loop for digit from 1 to 9 collect digit))

(defun parse-grid (text turn)
  (let ((grid (make-array '(9 9) :initial-element 0)))
    (dotimes (index 81 grid)
      (let ((digit (digit-char-p (char text index))))
        (when digit
          (setf (row-major-aref grid index) (1+ (mod (+ digit turn) 9))))))))

(defun seen (grid row column)
  (let ((top (* 3 (floor row 3))) (left (* 3 (floor column 3))))
    (remove 0 (append (loop for index below 9 collect (aref grid row index) collect (aref grid index column))
                      (loop for down from top repeat 3
                            nconc (loop for across from left repeat 3 collect (aref grid down across)))))))

(defun best-square (grid)
  "The row and the column of the empty square that has the fewest choices, and those choices."
  (let (best-row best-column best)
    (destructuring-bind (rows columns) (array-dimensions grid)
      (dotimes (row rows)
        (dotimes (column columns)
          (when (zerop (aref grid row column))
            (let ((choices (set-difference *digits* (seen grid row column))))
              (when (or (null best-row) (< (length choices) (length best)))
                (setf best-row row best-column column best choices)))))))
    (values best-row best-column (sort (copy-list best) #'<))))

(defun solve (grid)
  (multiple-value-bind (row column choices) (best-square grid)
    (or (null row)
        (some (lambda (digit)
                (setf (aref grid row column) digit)
                (or (solve grid) (progn (setf (aref grid row column) 0) nil)))
              choices))))

(defun main (n)
  (loop for turn below n
        for grid = (parse-grid *puzzle* turn)
        when (solve grid)
          sum (reduce (lambda (number column) (+ (* 10 number) (aref grid 0 column))) '(0 1 2 3 4) :initial-value 0)))
(format t "~a~%" (main (read)))
