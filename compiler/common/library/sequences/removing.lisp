;;; Removing and substituting elements. In general a function first finds the indices of the elements, as an ascending
;;; list, and then acts on them.

(defun matching-indices (match sequence start end from-end count)
  (unless (or (null count) (integerp count))
    (%type-error count '(or integer null)))
  (let ((indices '()))
    (do-range (element index sequence start end from-end)
      (cond ((and count (<= count 0)) (return))
            ((funcall match element)
             (push index indices)
             (when count
               (decf count)))))
    (if from-end indices (nreverse indices))))

;;; Dropping the elements at some indices

;; Copies the other elements of a vector to DATA from TO on.
(defun copy-other-elements (data to vector indices)
  (let ((source (array-data vector))
        (offset (data-offset vector))
        (from 0))
    (loop (let* ((end (if indices (car indices) (vector-length vector)))
                 (count (- end from)))
            (%copy-elements data to source (+ offset from) count)
            (unless indices
              (return data))
            (setq to (+ to count) from (1+ end) indices (cdr indices))))))

;; If SHARES, a list's result ends in its own conses from the last of the indices on.
(defun remove-indices (sequence indices shares)
  (if (listp sequence)
      (gathering (do ((index 0 (1+ index)))
                     ((or (endp sequence) (and shares (null indices))) sequence)
                   (let ((element (pop sequence)))
                     (if (eq index (car indices)) (pop indices) (gather element)))))
      (copy-other-elements (blank-vector (- (vector-length sequence) (length indices)) (array-kind sequence))
                           0 sequence indices)))

(defun delete-list-indices (list indices)
  (let* ((head (cons nil list))
         (previous head))
    (do ((index 0 (1+ index)))
        ((null indices) (cdr head))
      (cond ((eq index (car indices))
             (pop indices)
             (%set-cdr previous (cddr previous)))
            (t (setq previous (cdr previous)))))))

;; As in SBCL, a vector is closed up in place, and is the result if it has a fill pointer.
(defun delete-indices (sequence indices)
  (cond ((null indices) sequence)
        ((listp sequence) (delete-list-indices sequence indices))
        (t (let ((length (- (vector-length sequence) (length indices))))
             (copy-other-elements (array-data sequence) (data-offset sequence) sequence indices)
             (cond ((fillable-p sequence)
                    (setf (fill-pointer sequence) length)
                    sequence)
                   (t (vector-range sequence 0 length)))))))

;;; REMOVE and DELETE

;; As in SBCL, a list shares what follows the last element that is removed. What is kept of a vector is gathered in one
;; of the same length, and cut.
(defun remove-where (match sequence)
  (if (listp sequence)
      (gathering (do ((tail sequence (cdr tail))
                      (uncopied sequence))
                     ((null tail) uncopied)
                   (when (funcall match (car tail))
                     (as-long-as (not (eq uncopied tail))
                       (gather (pop uncopied)))
                     (pop uncopied))))
      (let ((kept (vector-range sequence 0 nil))
            (count 0))
        (dotimes (index (%length kept) (vector-range kept 0 count))
          (let ((element (%ref kept index)))
            (unless (funcall match element)
              (%set kept count element)
              (incf count)))))))

(defun remove-in-range (match sequence start end from-end count)
  (remove-indices sequence (matching-indices match sequence start end from-end count) (not from-end)))

(defun delete-where (match sequence)
  (if (listp sequence)
      (do ((tail sequence (cdr tail))
           (last-kept nil))
          ((null tail) sequence)
        (cond ((not (funcall match (car tail))) (setq last-kept tail))
              (last-kept (%set-cdr last-kept (cdr tail)))
              (t (setq sequence (cdr tail)))))
      (delete-in-range match sequence 0 nil nil nil)))

(defun delete-in-range (match sequence start end from-end count)
  (delete-indices sequence (matching-indices match sequence start end from-end count)))

(define-sequence-family (remove remove-if remove-if-not) remove-where remove-in-range :keywords (count))
(define-sequence-family (delete delete-if delete-if-not) delete-where delete-in-range :keywords (count))

;;; Duplicates

;; The test of the core's tables that is the same as this one, or NIL.
(defun core-table-test (test)
  (cond ((null test) 1)
        ((eq test #'eq) 0)
        ((eq test #'equal) 2)))

(defun duplicate-indices-by-table (keys start from-end table-test)
  (let ((seen (%make-table table-test))
        (backward (not from-end))
        (indices '()))
    (do-range (key index keys 0 nil backward)
      (if (%table-get seen key nil)
          (push (+ start index) indices)
          (%table-put seen key t)))
    (if backward indices (nreverse indices))))

;; An element goes if it is like a later one or, FROM-END, like an earlier one that stays.
(defun duplicate-indices-by-test (keys start from-end test)
  (let ((kept (list nil))
        (index start))
    (gathering (do ((tail keys (cdr tail))
                    (last-kept kept))
                   ((null tail))
                 (let ((key (car tail)))
                   (cond ((dolist (other (cdr (if from-end kept tail)))
                            (when (passes-test-p key other)
                              (return t)))
                          (gather index))
                         (from-end (setq last-kept (%set-cdr last-kept (list key)))))
                   (incf index))))))

(defun duplicate-indices (sequence test key start end from-end)
  (let ((keys (gathering (do-range (element index sequence start end)
                           (gather (keyed element)))))
        (table-test (core-table-test test)))
    (if (and table-test (nthcdr (if test 20 40) keys))
        (duplicate-indices-by-table keys start from-end table-test)
        (duplicate-indices-by-test keys start from-end test))))

(defun remove-duplicates (sequence &key from-end test test-not (start 0) end key)
  (remove-indices sequence
                  (duplicate-indices sequence (optional-test test test-not) (optional-key key) start end from-end)
                  nil))

(defun delete-duplicates (sequence &key from-end test test-not (start 0) end key)
  (delete-indices sequence
                  (duplicate-indices sequence (optional-test test test-not) (optional-key key) start end from-end)))

(fix-tests 1 'remove-duplicates 'delete-duplicates)

;;; SUBSTITUTE

(defun store-at-indices (new sequence indices)
  (let ((tail sequence)
        (position 0))
    (dolist (index indices sequence)
      (cond ((listp sequence)
             (setq tail (nthcdr (- index position) tail) position index)
             (%set-car tail new))
            (t (setf (aref sequence index) new))))))

(defun substitute-in-range (new match sequence start end from-end count)
  (store-at-indices new (copy-seq sequence) (matching-indices match sequence start end from-end count)))

(defun nsubstitute-in-range (new match sequence start end from-end count)
  (store-at-indices new sequence (matching-indices match sequence start end from-end count)))

(define-sequence-family (substitute substitute-if substitute-if-not) nil substitute-in-range
  :leading (new) :keywords (count))
(define-sequence-family (nsubstitute nsubstitute-if nsubstitute-if-not) nil nsubstitute-in-range
  :leading (new) :keywords (count))
