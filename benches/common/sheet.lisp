; dialect: common
; A spreadsheet: classes of formulas, generic functions, cells by name, and a condition for a cycle.
; input: 1500
; small: 10
(define-condition cycle (error) ((name :initarg :name :reader cycle-name)))

(defclass cell ()
  ((name :initarg :name :reader name)
   (formula :initarg :formula :accessor formula)
   (value :initform nil :accessor cached)
   (state :initform :stale :accessor state)
   (users :initform '() :accessor users)))

(defclass formula () ())
(defclass constant (formula) ((number :initarg :number)))
(defclass reference (formula) ((target :initarg :to :reader target)))
(defclass operation (formula) ((function :initarg :function) (operands :initarg :operands :reader operands)))

(defvar *sheet*)
(defvar *evaluations* 0)

(defun cell-name (row column) (format nil "~a~d" (code-char (+ 65 column)) (1+ row)))

(defgeneric value (thing))
(defmethod value ((formula constant)) (slot-value formula 'number))
(defmethod value ((formula reference)) (value (gethash (target formula) *sheet*)))
(defmethod value ((formula operation))
  (with-slots (function operands) formula
    (mod (reduce function (mapcar #'value operands)) 10007)))
(defmethod value :before ((formula formula)) (incf *evaluations*))
(defmethod value ((cell cell))
  (ecase (state cell)
    (:fresh (cached cell))
    (:busy (error 'cycle :name (name cell)))
    (:stale (setf (state cell) :busy)
            (unwind-protect (setf (cached cell) (value (formula cell)) (state cell) :fresh)
              (when (eq (state cell) :busy) (setf (state cell) :stale)))
            (cached cell))))

(defgeneric references (formula)
  (:method ((formula formula)) '())
  (:method ((formula reference)) (list (target formula)))
  (:method ((formula operation)) (remove-duplicates (mapcan #'references (operands formula)) :test #'string=)))

(defun parse (form)
  (etypecase form
    (number (make-instance 'constant :number form))
    (string (make-instance 'reference :to form))
    (cons (make-instance 'operation :function (symbol-function (first form)) :operands (mapcar #'parse (rest form))))))

(defun invalidate (cell)
  (unless (eq (state cell) :stale)
    (setf (state cell) :stale)
    (mapc #'invalidate (users cell))))

(defun enter (name form)
  (let ((cell (or (gethash name *sheet*) (setf (gethash name *sheet*) (make-instance 'cell :name name)))))
    (setf (formula cell) (parse form))
    (dolist (used (references (formula cell)))
      (pushnew cell (users (gethash used *sheet*))))
    (invalidate cell)))

(defun main (n)
  (let ((*sheet* (make-hash-table :test #'equal)) (cycles 0) (sum 0))
    (dotimes (row 60)
      (dotimes (column 12)
        (enter (cell-name row column)
               (if (zerop row)
                   column
                   `(+ ,(cell-name (1- row) column) (* 3 (max 7 ,(cell-name (1- row) (mod (1+ column) 12)))))))))
    (dotimes (turn n (list sum cycles *evaluations*))
      (enter (cell-name 0 (mod turn 12)) (if (= (mod turn 50) 7) (cell-name 30 3) turn))
      (handler-case (incf sum (loop for column below 12 sum (value (gethash (cell-name 59 column) *sheet*))))
        (cycle (condition)
          (incf cycles (length (cycle-name condition)))
          (enter (cell-name 0 (mod turn 12)) 1))))))
(format t "~a~%" (main (read)))
