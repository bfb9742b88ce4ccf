;;; What the sequence functions share: bounds, loops, keys and tests. Each function settles its keywords once, and then
;;; runs one loop for a list, or another for the simple vector that holds the elements of a vector.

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
                (,data (sequence-data ,sequence))
                (,offset (data-offset ,sequence))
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

;;; Keys and tests. Inside the library a key is a function or NIL, and a test is a function or NIL for EQL.

(definline sequence-key (key)
  (and key (%callable key)))

(defmacro keyed (element)
  `(if key (funcall key ,element) ,element))

(defun sequence-test (test test-not)
  (cond (test-not
         (when test
           (error "can't specify both :TEST and :TEST-NOT"))
         (let ((test-not (%callable test-not)))
           (lambda (x y) (not (funcall test-not x y)))))
        (test
         (let ((test (%callable test)))
           (if (eq test #'eql) nil test)))))

(defmacro passes-test-p (x y)
  `(if test (funcall test ,x ,y) (%eql ,x ,y)))

;; Whether the element is one that ITEM, TEST and KEY ask for. The functions that take a predicate pass it as the item,
;; with the test :IF or :IF-NOT, so that one loop serves all three.
(defmacro sought-p (element)
  `(let ((value (keyed ,element)))
     (cond ((null test) (%eql item value))
           ((eq test :if) (funcall item value))
           ((eq test :if-not) (not (funcall item value)))
           (t (funcall test item value)))))

;; Defines a function with its -IF and -IF-NOT, which all call (WORKER ,@LEADING item sequence test key start end
;; from-end ,@KEYWORDS).
(defmacro define-sequence-family ((name name-if name-if-not) worker &key leading keywords)
  (flet ((definition (name item test test-keywords)
           `(defun ,name (,@leading item sequence &key from-end (start 0) end key ,@keywords ,@test-keywords)
              (,worker ,@leading ,item sequence ,test (sequence-key key) start end from-end ,@keywords))))
    `(progn ,(definition name 'item '(sequence-test test test-not) '(test test-not))
            ,(definition name-if '(%callable item) :if '())
            ,(definition name-if-not '(%callable item) :if-not '()))))

;; Defines a function for the calls of NAME that have just these arguments. If it only calls an argument, the compiler
;; can copy it for each LAMBDA that it is given.
(defmacro define-plain-call ((name plain-name) parameters &body body)
  `(progn (defun ,plain-name ,parameters ,@body)
          (define-compiler-macro ,name (&whole form &rest arguments)
            (if (= (length arguments) ,(length parameters)) (cons ',plain-name arguments) form))))
