;;; Calling a function on the elements of sequences: MAP, the quantifiers and REDUCE.

;;; Several sequences in step

;; The element at INDEX, where the place has the rest of a list or a whole vector. It leaves the loop if there is none.
(defmacro next-in-step (place index)
  `(cond ((consp ,place) (pop ,place))
         ((and ,place (< ,index (vector-length ,place))) (aref ,place ,index))
         (t (return-from in-step nil))))

;; Calls FUNCTION on the elements of two sequences in step, and RECEIVER on each result, until that gives true.
(defun map-two-in-step (function first second receiver)
  (unless (listp first)
    (vector-length first))
  (unless (listp second)
    (vector-length second))
  (loop named in-step
        for index from 0
        thereis (funcall receiver (funcall function (next-in-step first index) (next-in-step second index)))))

;; The same for any number of sequences.
(defun map-in-step (function sequences receiver)
  (let ((function (%callable function)))
    (case (length sequences)
      (1 (some-element (lambda (element) (funcall receiver (funcall function element))) (first sequences)))
      (2 (map-two-in-step function (first sequences) (second sequences) receiver))
      (t (dolist (sequence sequences)
           (unless (listp sequence)
             (vector-length sequence)))
         (loop named in-step
               with rests = (copy-list sequences)
               for index from 0
               thereis (funcall receiver (apply function (loop for rest on rests
                                                               collect (next-in-step (car rest) index)))))))))

;;; Quantifiers

(defun some-element (predicate sequence)
  (do-sequence (element sequence)
    (let ((value (funcall predicate element)))
      (when value
        (return value)))))

(defun some (predicate sequence &rest more)
  (map-in-step predicate (cons sequence more) #'identity))

(defun every (predicate sequence &rest more)
  (not (map-in-step predicate (cons sequence more) #'not)))

(defun notany (predicate sequence &rest more)
  (not (apply #'some predicate sequence more)))

(defun notevery (predicate sequence &rest more)
  (not (apply #'every predicate sequence more)))

(define-settled-call some (predicate sequence &optional (other nil has-other))
  (if has-other
      `(map-two-in-step ,(binary-form predicate) ,sequence ,other (lambda (value) value))
      `(some-element ,(unary-form predicate) ,sequence)))

(define-settled-call every (predicate sequence &optional (other nil has-other))
  (if has-other
      `(not (map-two-in-step ,(binary-form predicate) ,sequence ,other (lambda (value) (not value))))
      `(not (some-element ,(predicate-match-form predicate nil t) ,sequence))))

(define-compiler-macro notany (&rest arguments)
  `(not (some ,@arguments)))

(define-compiler-macro notevery (&rest arguments)
  `(not (every ,@arguments)))

;;; Mapping

(defun map-sequence (type function sequence)
  (let* ((kind (and type (sequence-type-kind type)))
         (vector (and kind (blank-vector (length sequence) kind)))
         (index 0)
         (list (gathering (do-sequence (element sequence)
                            (let ((result (funcall function element)))
                              (cond (vector (store-element vector index result)
                                            (incf index))
                                    (type (gather result))))))))
    (and type (sequence-of-type (or vector list) type))))

(defun map (type function sequence &rest more)
  (cond ((null more) (map-sequence type (%callable function) sequence))
        ((null (rest more)) (map-two-sequences type (%callable function) sequence (first more)))
        ((null type) (map-in-step function (cons sequence more) (constantly nil)))
        (t (let ((kind (sequence-type-kind type))
                 (results '()))
             (map-in-step function (cons sequence more) (lambda (result) (push result results) nil))
             (list-as-type (nreverse results) kind type)))))

(defun map-two-sequences (type function first second)
  (let ((kind (and type (sequence-type-kind type)))
        (results '()))
    (map-two-in-step function first second (lambda (result) (when type (push result results)) nil))
    (and type (list-as-type (nreverse results) kind type))))

(define-settled-call map (type function sequence &optional (other nil has-other))
  (if has-other
      `(map-two-sequences ,type ,(binary-form function) ,sequence ,other)
      `(map-sequence ,type ,(unary-form function) ,sequence)))

;; The fill pointer of the result is no limit, and is left after the last element that was stored.
(defun map-into (result function &rest sequences)
  (let ((size (if (fillable-p result) (array-total-size result) (length result)))
        (tail result)
        (index 0))
    (when (> size 0)
      (map-in-step function sequences
                   (lambda (value)
                     (cond ((listp result) (%set-car tail value)
                                           (setq tail (cdr tail)))
                           (t (setf (aref result index) value)))
                     (= (incf index) size))))
    (when (fillable-p result)
      (setf (fill-pointer result) index))
    result))

;;; Reducing. Until there is a first value, the result is the marker of an unbound variable.

(defun reduce-whole (function key sequence result)
  (do-sequence (element sequence result)
    (let ((value (funcall key element)))
      (setq result (if (%eq result (%unbound)) value (funcall function result value))))))

(defun reduce-range (function key sequence result start end from-end)
  (do-range (element index sequence start end from-end)
    (let ((value (funcall key element)))
      (setq result (cond ((%eq result (%unbound)) value)
                         (from-end (funcall function value result))
                         (t (funcall function result value))))))
  result)

(definline reduced-value (result function)
  (if (%eq result (%unbound)) (values (funcall function)) result))

(defun reduce (function sequence &key key from-end (start 0) end (initial-value (%unbound)))
  (let ((function (%callable function)))
    (reduced-value (reduce-range function (designated-key key) sequence initial-value start end from-end) function)))

(define-settled-call reduce (function sequence &key key from-end (start 0) end (initial-value '(%unbound) started))
  (flet ((call (function)
           (worker-call 'reduce-whole 'reduce-range (list (binary-form function) (key-form key) sequence initial-value)
                        (list start end from-end))))
    (cond (started (call function))
          ((named-function-form-p function) `(reduced-value ,(call function) ,function))
          (t (once-only (function)
               `(reduced-value ,(call function) ,function))))))
