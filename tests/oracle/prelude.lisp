; dialect: common
;;; What the random programs share.

(defvar *a* 0)
(defvar *b* 0)
(defvar *items* '())
(defvar *scale* 1d0)
(defvar *notes* 0)
(defvar *inputs* (read))
(defvar *loose*)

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

(defun portable (thing)
  "THING as data that prints in only one way."
  (typecase thing
    (float (if (< 0 (abs thing) 1e-30) (rational thing) thing))
    (string (map 'list #'char-code thing))
    (sequence (map 'list #'portable thing))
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

(defmacro contained (&body forms)
  "Lets no exit out of FORMS. One that left a cleanup might go to a point that has been abandoned."
  `(catch 'one (catch 'many (handler-case (progn ,@forms) ((or error alarm) () nil)))))

(defmacro checked (type form)
  "For a value that may break a declaration. lisp60 must check that by itself, but SBCL's interpreter does not."
  (declare (ignorable type))
  #+sbcl `(let ((value ,form)) (if (typep value ',type) value (error 'type-error :datum value :expected-type ',type)))
  #-sbcl form)

(defun try (seed function)
  (setq *a* 1 *b* 2 *items* '() *scale* 1.5d0 *notes* 0)
  (let ((results (loop for (one other) on *inputs*
                       while other
                       collect (handler-case (portable (funcall function one other))
                                 (error (condition) (standard-type condition)))))
        (*print-pretty* nil))
    (churn)
    (format t "~D ~S ~S~%" seed results (portable (list *notes* *a* *b* *items* *scale*)))
    (finish-output)))

#+sbcl (setq sb-ext:*evaluator-mode* :interpret)
