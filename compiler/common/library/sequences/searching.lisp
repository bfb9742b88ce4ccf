;;; Finding and counting elements, and comparing sequences.

;;; FIND

(defun find-where (match sequence)
  (do-sequence (element sequence)
    (when (funcall match element)
      (return element))))

(defun find-in-range (match sequence start end from-end)
  (do-range (element index sequence start end from-end)
    (when (funcall match element)
      (return element))))

(define-sequence-family (find find-if find-if-not) find-where find-in-range)

;;; POSITION

(defun position-where (match sequence)
  (let ((index 0))
    (do-sequence (element sequence)
      (if (funcall match element) (return index) (incf index)))))

(defun position-in-range (match sequence start end from-end)
  (do-range (element index sequence start end from-end)
    (when (funcall match element)
      (return index))))

(define-sequence-family (position position-if position-if-not) position-where position-in-range)

;;; COUNT

(defun count-where (match sequence)
  (let ((count 0))
    (do-sequence (element sequence count)
      (when (funcall match element)
        (incf count)))))

(defun count-in-range (match sequence start end from-end)
  (let ((count 0))
    (do-range (element index sequence start end from-end)
      (when (funcall match element)
        (incf count)))
    count))

(define-sequence-family (count count-if count-if-not) count-where count-in-range)

;;; MISMATCH and SEARCH

;; Binds what the functions on two sequences need: their simple vectors and the offsets there, the ends, TEST and KEY.
(defmacro with-two-ranges (&body body)
  `(let ((end1 (range-end sequence1 start1 end1)) (data1 (sequence-data sequence1)) (offset1 (data-offset sequence1))
         (end2 (range-end sequence2 start2 end2)) (data2 (sequence-data sequence2)) (offset2 (data-offset sequence2))
         (test (optional-test test test-not))
         (key (optional-key key)))
     (macrolet ((alike-at-p (index1 index2)
                  (list 'elements-alike-p (list '%ref 'data1 (list '+ 'offset1 index1))
                        (list '%ref 'data2 (list '+ 'offset2 index2)) 'test 'key)))
       ,@body)))

(definline elements-alike-p (x y test key)
  (passes-test-p (keyed x) (keyed y)))

(defun mismatch (sequence1 sequence2 &key from-end test test-not key (start1 0) end1 (start2 0) end2)
  (with-two-ranges
    (let* ((count1 (- end1 start1))
           (count2 (- end2 start2))
           (common (min count1 count2))
           (matched 0))
      (loop while (and (< matched common)
                       (alike-at-p (if from-end (- end1 matched 1) (+ start1 matched))
                                   (if from-end (- end2 matched 1) (+ start2 matched))))
            do (incf matched))
      (cond ((= matched count1 count2) nil)
            (from-end (- end1 matched))
            (t (+ start1 matched))))))

;; The first index of a simple vector, from START on, whose element is EQL to ITEM or that is not below END.
(defun index-of-element (item data start end)
  (declare (fixnum start end))
  (do ((index start (1+ index)))
      ((or (>= index end) (%eql item (%ref data index))) index)))

(defun search (sequence1 sequence2 &key from-end test test-not key (start1 0) end1 (start2 0) end2)
  (with-two-ranges
    (let* ((count (- end1 start1))
           (last (- end2 count)))
      (flet ((candidate-from (position)
               (if (or from-end test key (zerop count))
                   position
                   (- (index-of-element (%ref data1 (+ offset1 start1)) data2 (+ offset2 position) (+ offset2 last 1))
                      offset2))))
        (do ((position (candidate-from (if from-end last start2))
                       (candidate-from (if from-end (1- position) (1+ position)))))
            ((not (<= start2 position last)))
          (when (dotimes (index count t)
                  (unless (alike-at-p (+ start1 index) (+ position index))
                    (return nil)))
            (return position)))))))

(fix-tests 2 'mismatch 'search)
