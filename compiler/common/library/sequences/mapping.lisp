;;; Calling a function on the elements of sequences: MAP, the quantifiers and REDUCE.

;;; Several sequences in step

;; The element at INDEX, where the place has the rest of a list or a whole vector. It leaves the loop if there is none.
(defmacro next-in-step (place index)
  `(cond ((consp ,place) (pop ,place))
         ((and ,place (< ,index (vector-length ,place))) (aref ,place ,index))
         (t (return-from in-step nil))))

;; Calls FUNCTION on the elements of the sequences in step, and RECEIVER on each result, until that gives true.
(defun map-in-step (function sequences receiver)
  (let ((function (%callable function))
        (rests (copy-list sequences)))
    (dolist (sequence sequences)
      (unless (listp sequence)
        (vector-length sequence)))
    (if (= (length sequences) 2)
        (loop named in-step
              with (first second) = sequences
              for index from 0
              thereis (funcall receiver (funcall function (next-in-step first index) (next-in-step second index))))
        (loop named in-step
              for index from 0
              thereis (funcall receiver (apply function (loop for rest on rests
                                                              collect (next-in-step (car rest) index))))))))

;;; Quantifiers

(defun some (predicate sequence &rest more)
  (if more
      (map-in-step predicate (cons sequence more) #'identity)
      (some-element predicate sequence)))

(defun every (predicate sequence &rest more)
  (if more
      (not (map-in-step predicate (cons sequence more) #'not))
      (every-element predicate sequence)))

(defun notany (predicate sequence &rest more)
  (not (apply #'some predicate sequence more)))

(defun notevery (predicate sequence &rest more)
  (not (apply #'every predicate sequence more)))

(define-plain-call (some some-element) (predicate sequence)
  (do-sequence (element sequence)
    (let ((value (funcall predicate element)))
      (when value
        (return value)))))

(define-plain-call (every every-element) (predicate sequence)
  (do-sequence (element sequence t)
    (unless (funcall predicate element)
      (return nil))))

(define-compiler-macro notany (&rest arguments)
  `(not (some ,@arguments)))

(define-compiler-macro notevery (&rest arguments)
  `(not (every ,@arguments)))

;;; Mapping

(defun map (type function sequence &rest more)
  (cond ((null more) (map-sequence type function sequence))
        ((null type) (map-in-step function (cons sequence more) (constantly nil)))
        (t (let ((kind (sequence-type-kind type))
                 (results '()))
             (map-in-step function (cons sequence more) (lambda (result) (push result results) nil))
             (list-as-type (nreverse results) kind type)))))

(define-plain-call (map map-sequence) (type function sequence)
  (let* ((kind (and type (sequence-type-kind type)))
         (vector (and kind (blank-vector (length sequence) kind)))
         (index 0)
         (list (gathering (do-sequence (element sequence)
                            (let ((result (funcall function element)))
                              (cond (vector (store-element vector index result)
                                            (incf index))
                                    (type (gather result))))))))
    (and type (sequence-of-type (or vector list) type))))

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

;;; Reducing

(defun reduce (function sequence &key key from-end (start 0) end (initial-value nil started))
  (let ((function (%callable function))
        (key (sequence-key key))
        (result initial-value))
    (do-range (element index sequence start end from-end)
      (let ((value (keyed element)))
        (setq result (cond ((not started) (setq started t) value)
                           (from-end (funcall function value result))
                           (t (funcall function result value))))))
    (if started result (values (funcall function)))))

(define-plain-call (reduce reduce-sequence) (function sequence)
  (let ((result nil)
        (started nil))
    (do-sequence (element sequence (if started result (values (funcall function))))
      (setq result (if started (funcall function result element) element)
            started t))))
