;;; What the sequence functions share: bounds and loops. Each function has a worker, as conses/settling.lisp describes,
;;; which runs one loop for a list, or another for the simple vector that holds the elements of a vector.

;;; Lengths and bounds

(defun vector-length (vector)
  (cond ((%vectorp vector) (%length vector))
        ((and (array-header-p vector) (header-slot vector length)))
        (t (%type-error vector 'sequence))))

(defun bad-bounds (sequence start end)
  (let ((length (length sequence)))
    (error 'simple-type-error
           :datum (cons start end)
           :expected-type `(cons (integer 0 ,length) (integer ,(if (integerp start) start 0) ,length))
           :format-control "The bounding indices ~S and ~S are bad for a sequence of length ~D."
           :format-arguments (list start end length))))

;; The end of the range, once both bounds are known to be right.
(defun range-end (sequence start end)
  (let* ((length (if (%vectorp sequence) (%length sequence) (length sequence)))
         (limit (or end length)))
    (if (and (%fixnump start) (%fixnump limit) (<= 0 start limit length))
        limit
        (bad-bounds sequence start end))))

;; The tail of the list at which the range starts. It checks the bounds, but looks no further than they do.
(defun range-tail (list start end)
  (flet ((skip (tail count)
           (dotimes (index count tail)
             (setq tail (if tail (cdr tail) (bad-bounds list start end))))))
    (unless (and (%fixnump start) (<= 0 start) (or (null end) (and (%fixnump end) (<= start end))))
      (bad-bounds list start end))
    (let ((tail (skip list start)))
      (when end
        (skip tail (- end start)))
      tail)))

;; A simple vector that has the elements from DATA-OFFSET on. For a list it is a copy.
(defun sequence-data (sequence)
  (cond ((%vectorp sequence) sequence)
        ((listp sequence) (list-to-vector sequence 0))
        (t (array-data sequence))))

;;; Loops. Each is in a block named NIL, and its sequence, bounds and direction must be variables or constants.

(defmacro do-sequence ((element sequence &optional result) &body body)
  (with-gensyms (tail data index end)
    `(block nil
       (if (listp ,sequence)
           (loop named ,tail
                 for ,tail = ,sequence then (cdr ,tail)
                 while ,tail
                 do (let ((,element (car ,tail))) ,@body))
           (let* ((,data ,sequence) (,index 0) (,end 0))
             (if (%vectorp ,data)
                 (setq ,end (%length ,data))
                 (setq ,index (data-offset ,data) ,end (+ ,index (vector-length ,data)) ,data (array-data ,data)))
             (loop named ,tail
                   while (< ,index ,end)
                   do (let ((,element (%ref ,data ,index))) ,@body)
                      (setq ,index (1+ ,index)))))
       ,result)))

;; A list is walked from its end by way of a vector.
(defmacro do-range ((element index sequence start end &optional from-end) &body body)
  (with-gensyms (tail limit data offset step stop)
    `(if (and (listp ,sequence) (not ,from-end))
         (do ((,tail (range-tail ,sequence ,start ,end) (cdr ,tail))
              (,index ,start (1+ ,index)))
             ((or (null ,tail) (eq ,index ,end)))
           (let ((,element (car ,tail))) ,@body))
         (let* ((,limit (range-end ,sequence ,start ,end))
                (,data (if (%vectorp ,sequence) ,sequence (sequence-data ,sequence)))
                (,offset (if (%vectorp ,sequence) 0 (data-offset ,sequence)))
                (,step (if ,from-end -1 1))
                (,stop (if ,from-end (1- ,start) ,limit)))
           (do ((,index (if ,from-end (1- ,limit) ,start) (+ ,index ,step)))
               ((eq ,index ,stop))
             (let ((,element (%ref ,data (+ ,offset ,index)))) ,@body))))))

;; The list of the values that the body gives to GATHER. It ends in the value of the body.
(defmacro gathering (&body body)
  `(let* ((gathered (list nil))
          (last-gathered gathered))
     (macrolet ((gather (value) (list 'setq 'last-gathered (list '%set-cdr 'last-gathered (list 'list value)))))
       (let ((tail (progn ,@body)))
         (%set-cdr last-gathered tail)))
     (cdr gathered)))

;;; Families

;; A call of the worker WHOLE if there is one and the forms of RANGE leave out nothing, and otherwise of RANGED.
(defun worker-call (whole ranged arguments range)
  (if (and whole (eql (first range) 0) (null (member-if #'identity (rest range))))
      (cons whole arguments)
      (cons ranged (append arguments range))))

;; Defines a function with its -IF and -IF-NOT. Their workers are (WHOLE ,@LEADING match sequence), which is optional,
;; and (RANGED ,@LEADING match sequence start end from-end ,@KEYWORDS).
(defmacro define-sequence-family ((name name-if name-if-not) whole ranged &key leading keywords)
  (flet ((definition (name first test-keywords match match-form)
           (let ((parameters `(,@leading ,first sequence &key from-end (start 0) end key ,@keywords))
                 (range `(start end from-end ,@keywords)))
             `(progn (defun ,name (,@parameters ,@test-keywords)
                       (,ranged ,@leading ,match sequence ,@range))
                     (define-settled-call ,name (,@parameters ,@(butlast test-keywords))
                       (worker-call ',whole ',ranged (list ,@leading ,match-form sequence) (list ,@range)))))))
    `(progn ,(definition name 'item '(test test-not) '(item-match item test test-not key)
                         '(item-match-form item test key))
            ,(definition name-if 'predicate '() '(predicate-match predicate key nil)
                         '(predicate-match-form predicate key nil))
            ,(definition name-if-not 'predicate '() '(predicate-match predicate key t)
                         '(predicate-match-form predicate key t)))))

;;; Tests between elements. The variable TEST holds a function, or NIL for EQL.

(defun optional-test (test test-not)
  (let ((test (designated-test test test-not)))
    (if (eq test #'eql) nil test)))

(defmacro passes-test-p (x y)
  `(if test (funcall test ,x ,y) (%eql ,x ,y)))
