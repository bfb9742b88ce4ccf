; dialect: common
;;; What the random programs share.

(defvar *a* 0)
(defvar *b* 0)
(defvar *items* '())
(defvar *scale* 1d0)
(defvar *notes* 0)
(defvar *inputs* (read))
(defvar *loose*)
(declaim (type (signed-byte 16) *level*))
(defvar *level* 0)

(defstruct node (key 0) (weight 0d0 :type double-float) (small 0 :type (signed-byte 32)) (items '()))
(defstruct (leaf (:include node) (:constructor leaf (key &optional (extra (1+ key))))) extra)
(define-condition alarm () ((level :initarg :level :reader level)))
(define-condition failure (alarm error) ())

(defgeneric measure (thing))
(defmethod measure ((thing t)) 1)
(defmethod measure ((thing integer)) (+ thing (call-next-method)))
(defmethod measure ((thing sequence)) (length thing))
(defmethod measure ((thing node)) (node-key thing))
(defmethod measure :around ((thing leaf)) (- (call-next-method)))

(defstruct (body (:constructor make-body) (:constructor body (mass count &aux (flag (oddp count)))))
  (mass 1d0 :type double-float) (heat 0.5 :type single-float) (count 0 :type fixnum) (word 0 :type (unsigned-byte 64))
  (flag nil :type boolean) (next nil :type (or null body))
  (bytes (make-array 4 :element-type '(unsigned-byte 8) :initial-element 0) :type (simple-array (unsigned-byte 8) (4))))

(defclass shape () ((side :initarg :side :initform 1 :accessor side) (label :initarg :label :accessor label)))
(defclass marked () ((mark :initarg :mark :accessor mark)) (:default-initargs :mark 5))
(defclass square (shape) ())
(defclass tile (marked square) ((side :initform 3)))
(defclass disc (shape) ((mark :initform 7 :accessor mark)))
(defmethod initialize-instance :after ((shape disc) &key (grow 0)) (incf (side shape) grow))

(defgeneric meet (one other &key))
(defmethod meet (one other &key) 0)
(defmethod meet ((one shape) (other integer) &key (scale 1)) (+ (* scale (side one)) other))
(defmethod meet ((one square) (other (eql 1)) &key) (- (call-next-method)))
(defmethod meet ((one tile) (other integer) &key) (call-next-method one other :scale 3))
(defmethod meet ((one shape) (other shape) &key) (- (side one) (side other)))
(defmethod meet ((one disc) (other float) &key) (if (next-method-p) (values 4 5) 6))
(defmethod meet :before ((one marked) other &key) (note (mark one)))
(defmethod meet :after (one (other list) &key) (note other))
(defmethod meet :around ((one disc) (other node) &key) (+ (node-key other) (call-next-method)))

(defgeneric weigh (shape) (:method-combination +))
(defmethod weigh + ((shape shape)) (side shape))
(defmethod weigh + ((shape marked)) (mark shape))

(defun portable (thing)
  "THING as data that prints in only one way."
  (typecase thing
    (float (if (< 0 (abs thing) 1e-30) (rational thing) thing))
    (string (map 'list #'char-code thing))
    (sequence (map 'list #'portable thing))
    (array (portable (make-array (array-total-size thing) :element-type (array-element-type thing) :displaced-to thing)))
    (body (portable (list (body-mass thing) (body-heat thing) (body-count thing) (body-word thing) (body-flag thing)
                          (body-bytes thing))))
    (shape (list (type-of thing) (side thing) (and (slot-boundp thing 'label) (label thing))))
    (node (portable (list (type-of thing) (node-key thing) (node-weight thing) (node-small thing) (node-items thing))))
    (hash-table (sort (loop for key being the hash-keys of thing using (hash-value value) collect (list key value))
                      #'< :key #'first))
    (t thing)))

(defun digest (thing)
  (etypecase thing
    (integer thing)
    (ratio (+ (numerator thing) (* 3 (denominator thing))))
    (float (+ (digest (rational thing)) (if (minusp (float-sign thing)) 5 0) (float-digits thing)))
    (list (let ((sum 7)) (dolist (item thing sum) (setq sum (+ (* sum 3) (digest item))))))
    (symbol (length (symbol-name thing)))))

(defvar *garbage*)
(declaim (notinline churn note))
(defun churn ()
  "Allocates enough for a collection of the young cells, which the heap's verifier then checks."
  #-sbcl (dotimes (turn 150) (setq *garbage* (make-array 1000))))

(defun note (thing)
  "Makes THING, and the moment at which it is noted, show in the program's line."
  (setq *notes* (mod (+ (* *notes* 31) 1 (digest (portable thing))) 1000003))
  (when (zerop (mod *notes* 64)) (churn))
  thing)

(defun standard-type (condition)
  (find-if (lambda (type) (typep condition type))
           '(failure arithmetic-error type-error program-error control-error unbound-variable undefined-function
             error)))

(defun clip (sequence)
  (if (> (length sequence) 8) (subseq sequence 0 8) sequence))

(declaim (inline wrapped))
(defun wrapped (bits integer)
  (- (ldb (byte bits 0) (+ integer (ash 1 (1- bits)))) (ash 1 (1- bits))))

(defun fitted (type integer)
  "An element for an array of TYPE."
  (case (if (consp type) (first type) type)
    (signed-byte (wrapped (second type) integer))
    (unsigned-byte (ldb (byte (second type) 0) integer))
    (bit (logand integer 1))
    ((single-float double-float) (coerce (wrapped 20 integer) type))
    (character (code-char (+ 97 (mod integer 26))))
    (t integer)))

(defun fitted-for (array integer)
  (fitted (array-element-type array) integer))

(defun packed (type &rest integers)
  (make-array (length integers) :element-type type
                                :initial-contents (mapcar (lambda (integer) (fitted type integer)) integers)))

(defun pattern (integer)
  "Seventy bits, which take more than one word."
  (let ((bits (make-array 70 :element-type 'bit)))
    (dotimes (index 70 bits)
      (setf (sbit bits index) (ldb (byte 1 index) integer)))))

(defun grid (type &rest sizes)
  (let ((grid (make-array sizes :element-type type)))
    (dotimes (index (array-total-size grid) grid)
      (setf (row-major-aref grid index) (fitted type index)))))

(declaim (ftype (function ((signed-byte 32) fixnum) fixnum) typed-sum)
         (ftype (function (double-float &optional single-float) (values double-float &optional)) typed-mean))
(defun typed-sum (start count)
  (if (zerop count) start (typed-sum (ash (+ start count) -1) (1- count))))
(defun typed-mean (one &optional (other 0.0))
  (/ (+ one other) 2))

(defmacro contained (&body forms)
  "Lets no exit out of FORMS. One that left a cleanup might go to a point that has been abandoned."
  `(catch 'one (catch 'many (handler-case (progn ,@forms) ((or error alarm) () nil)))))

(defmacro checked (type form)
  "For a value that may break a declaration. lisp60 must check that by itself, but SBCL's interpreter does not."
  (declare (ignorable type))
  #+sbcl `(let ((value ,form)) (if (typep value ',type) value (error 'type-error :datum value :expected-type ',type)))
  #-sbcl form)

(defun try (seed function)
  (setq *a* 1 *b* 2 *items* '() *scale* 1.5d0 *level* 0 *notes* 0)
  (let ((results (loop for (one other) on *inputs*
                       while other
                       collect (handler-case (portable (funcall function one other))
                                 (error (condition) (standard-type condition)))))
        (*print-pretty* nil))
    (churn)
    (format t "~D ~S ~S~%" seed results (portable (list *notes* *a* *b* *items* *scale*)))
    (finish-output)))

#+sbcl (setq sb-ext:*evaluator-mode* :interpret)
