;;; The elements of sequences, and making, copying, filling and joining them.

;;; Elements

(defun list-cell (list index)
  (let ((tail list))
    (when (index-below-p index array-dimension-limit)
      (do ((count index (1- count)))
          ((null tail))
        (when (eq count 0)
          (return-from list-cell (if (consp tail) tail (%type-error tail 'list))))
        (setq tail (cdr tail))))
    (index-out-of-range index (length list))))

(defun active-index (vector index)
  (let ((length (vector-length vector)))
    (if (index-below-p index length) index (%fail 'index-out-of-range index length))))

(defun general-elt (sequence index)
  (if (listp sequence)
      (car (list-cell sequence index))
      (row-major-aref sequence (active-index sequence index))))

(defun general-set-elt (sequence index value)
  (cond ((%vectorp sequence) (store-element sequence index value))
        ((listp sequence) (%set-car (list-cell sequence index) value))
        (t (set-row-major-aref sequence (active-index sequence index) value))))

(definline elt (sequence index)
  (if (%vectorp sequence) (%ref sequence index) (general-elt sequence index)))

(definline set-elt (sequence index value)
  (if (vector-of-kind-p sequence 0) (%set sequence index value) (general-set-elt sequence index value)))

(define-indexed-place elt set-elt)

;;; Copies

(defun blank-vector (length kind)
  (%make-vector length kind (default-element kind)))

;; %COPY-ELEMENTS between two vectors. For a few elements, a loop is quicker than a call of the core.
(defun copy-to-other-vector (to index from start count)
  (if (> count 6)
      (%copy-elements to index from start count)
      (dotimes (step count)
        (%set to (+ index step) (%ref from (+ start step))))))

;; Copies a range of any sequence, whose bounds are right, into a simple vector.
(defun copy-into-vector (vector index source start count)
  (let ((kind (%kind vector)))
    (if (and (not (listp source)) (or (eq kind 0) (eq kind (array-kind source))))
        (%copy-elements vector index (array-data source) (+ (data-offset source) start) count)
        (let ((end (+ start count))
              (shift (- index start)))
          (do-range (element position source start end)
            (store-element vector (+ position shift) element))))))

(defun vector-range (vector start end)
  (let ((count (- (range-end vector start end) start)))
    (if (%vectorp vector)
        (%subvector vector start count)
        (%subvector (array-data vector) (+ (data-offset vector) start) count))))

(defun range-as-list (sequence start end)
  (gathering (do-range (element index sequence start end)
               (gather element))))

;; The sequence itself, if it is a list.
(defun sequence-as-list (sequence)
  (if (listp sequence) sequence (range-as-list sequence 0 nil)))

(defun subseq (sequence start &optional end)
  (if (listp sequence) (range-as-list sequence start end) (vector-range sequence start end)))

(defun (setf subseq) (new sequence start &optional end)
  (replace sequence new :start1 start :end1 end)
  new)

(defun copy-seq (sequence)
  (subseq sequence 0))

(defun nreverse-vector (vector)
  (let ((data (array-data vector))
        (offset (data-offset vector)))
    (do ((left offset (1+ left))
         (right (+ offset (vector-length vector) -1) (1- right)))
        ((>= left right) vector)
      (let ((element (%ref data left)))
        (%set data left (%ref data right))
        (%set data right element)))))

(defun reverse-vector (vector)
  (let* ((index (vector-length vector))
         (reversed (blank-vector index (array-kind vector))))
    (do-sequence (element vector reversed)
      (%set reversed (decf index) element))))

;;; Overwriting

(defun fill (sequence item &key (start 0) end)
  (let ((count (- (range-end sequence start end) start)))
    (if (listp sequence)
        (let ((tail (nthcdr start sequence)))
          (dotimes (index count)
            (%set-car tail item)
            (setq tail (cdr tail))))
        (let ((offset (+ (data-offset sequence) start)))
          (%fill-elements (array-data sequence) item offset (+ offset count))))
    sequence))

(defun replace (target source &key (start1 0) end1 (start2 0) end2)
  (let ((count (min (- (range-end target start1 end1) start1)
                    (- (range-end source start2 end2) start2))))
    (if (listp target)
        ;; The elements are copied first, since the ranges may overlap.
        (let ((tail (nthcdr start1 target)))
          (dolist (element (range-as-list source start2 (+ start2 count)))
            (%set-car tail element)
            (setq tail (cdr tail))))
        (copy-into-vector (array-data target) (+ (data-offset target) start1) source start2 count))
    target))

;;; Sequences of a given type

(defun bad-sequence-type (type)
  (error 'simple-type-error
         :datum type :expected-type '(member list vector)
         :format-control "~S is a bad type specifier for sequences." :format-arguments (list type)))

(defun one-dimensional-type-p (type)
  (and (consp type)
       (member (car type) '(array simple-array))
       (let ((dimensions (type-argument type 1)))
         (if (consp dimensions) (null (cdr dimensions)) (eql dimensions 1)))))

;; The kind of the vectors of a type, or NIL if it is a type of lists.
(defun sequence-type-kind (type)
  (case (if (consp type) (car type) type)
    ((list cons null) nil)
    ((simple-vector) 0)
    ((string simple-string base-string simple-base-string) 1)
    ((bit-vector simple-bit-vector) 2)
    ((vector) (element-type-kind (type-argument type 0)))
    (otherwise
     (cond ((one-dimensional-type-p type) (element-type-kind (type-argument type 0)))
           ((type-expander type) (sequence-type-kind (call-type-expander (type-expander type) type)))
           ((subtypep type 'list) nil)
           ((not (subtypep type 'vector)) (bad-sequence-type type))
           ((loop for kind to +kind-of-nil+
                  when (subtypep type `(vector ,(kind-element-type kind))) return kind))
           ((subtypep type 'string) 1)
           ((and (consp type) (eq (car type) 'or)) (bad-sequence-type type))
           (t 0)))))

;; The new sequence, unless its type asks for more than it has, such as another length.
(defun sequence-of-type (sequence type)
  (cond ((case type ((list vector string simple-vector simple-string bit-vector) t)) sequence)
        ((typep sequence type) sequence)
        (t (error 'simple-type-error
                  :datum sequence :expected-type type
                  :format-control "The length requested (~D) does not match the type restriction in ~S."
                  :format-arguments (list (length sequence) type)))))

(defun list-as-type (list kind type)
  (sequence-of-type (if kind (list-to-vector list kind) list) type))

(defun make-sequence (type size &key (initial-element nil element-p))
  (let ((kind (sequence-type-kind type)))
    (sequence-of-type (if kind
                          (filled-vector size kind initial-element element-p)
                          (make-list size :initial-element initial-element))
                      type)))

(defun concatenate-as-vector (kind sequences)
  (let ((result (blank-vector (loop for sequence in sequences sum (length sequence)) kind))
        (index 0))
    (dolist (sequence sequences result)
      (let ((count (length sequence)))
        (if (vector-of-kind-p sequence kind)
            (copy-to-other-vector result index sequence 0 count)
            (copy-into-vector result index sequence 0 count))
        (incf index count)))))

(defun concatenate (type &rest sequences)
  (let ((kind (sequence-type-kind type)))
    (sequence-of-type (if kind
                          (concatenate-as-vector kind sequences)
                          (gathering (dolist (sequence sequences)
                                       (do-sequence (element sequence)
                                         (gather element)))))
                      type)))

(define-compiler-macro concatenate (&whole form type &rest sequences)
  (if (equal type ''string) `(concatenate-as-vector 1 (list ,@sequences)) form))
