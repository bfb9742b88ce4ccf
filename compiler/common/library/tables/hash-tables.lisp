;;;; Hash tables, which are built on the tables of the core.
;;;;
;;;; The core has no table for EQUALP. Such a table keeps its entries in one for EQL, under the first key that it was
;;;; given of those that are EQUALP. A second table, of *buckets*, leads from a hash to the stored keys that have it.

(defstruct (hash-table (:built-in t)
                       (:constructor new-hash-table (core buckets test initial-size rehash-size rehash-threshold))
                       (:copier nil))
  core
  buckets                               ; NIL unless the test is EQUALP.
  (test nil :read-only t)
  (initial-size nil :read-only t)
  (rehash-size nil :read-only t)
  (rehash-threshold nil :read-only t))

;;; Making tables

(defun hash-test-name (test)
  (cond ((or (eq test 'eql) (eq test #'eql)) 'eql)
        ((or (eq test 'equal) (eq test #'equal)) 'equal)
        ((or (eq test 'eq) (eq test #'eq)) 'eq)
        ((or (eq test 'equalp) (eq test #'equalp)) 'equalp)
        (t (error "The test of a hash table must be EQ, EQL, EQUAL or EQUALP, not ~S." test))))

;; SBCL's :SYNCHRONIZED and :WEAKNESS are accepted. There is one thread, and a weak table may keep all its entries.
(defun make-hash-table (&key (test 'eql) (size 7) (rehash-size 1.5 has-rehash-size)
                          (rehash-threshold 1.0 has-threshold) synchronized weakness)
  (declare (ignore synchronized weakness))
  (unless (and (integerp size) (>= size 0))
    (%type-error size '(integer 0)))
  (when (and has-rehash-size (not (and (realp rehash-size) (>= rehash-size 1))))
    (%type-error rehash-size '(or (integer 1) (float (1.0)))))
  (when (and has-threshold (not (and (realp rehash-threshold) (<= 0 rehash-threshold 1))))
    (%type-error rehash-threshold '(real 0 1)))
  (let ((test (hash-test-name test)))
    (new-hash-table (%make-table (case test (eq 0) (equal 2) (t 1))) (and (eq test 'equalp) (%make-table 1))
                    test size rehash-size rehash-threshold)))

(defun clrhash (table)
  (%table-clear (hash-table-core table))
  (when (hash-table-buckets table)
    (%table-clear (hash-table-buckets table)))
  table)

(definline hash-table-count (table)
  (%table-count (hash-table-core table)))

(defun hash-table-size (table)
  (max 7 (hash-table-initial-size table) (ash (%length (hash-table-entries table)) -1)))

;;; Keys that are EQUALP

;; The key under which KEY is stored, or KEY itself if it is new. If ADDING, a new key is entered in its bucket.
(defun equalp-stored-key (key buckets adding)
  (if (equalp-only-to-itself-p key)
      key
      (let* ((hash (equalp-hash key))
             (bucket (%table-get buckets hash nil)))
        (dolist (stored bucket)
          (when (or (eq stored key) (equalp stored key))
            (return-from equalp-stored-key stored)))
        (when adding
          (%table-put buckets hash (cons key bucket)))
        key)))

(defun forget-equalp-key (stored buckets)
  (unless (equalp-only-to-itself-p stored)
    (let* ((hash (equalp-hash stored))
           (bucket (loop for key in (%table-get buckets hash nil) unless (eql key stored) collect key)))
      (if bucket
          (%table-put buckets hash bucket)
          (%table-remove buckets hash)))))

;; The key to give to the core. TABLE is known to be a hash table, whose second slot is its buckets.
(defmacro core-table-key (key table adding)
  `(if (%slot ,table 2) (rarely (equalp-stored-key ,key (%slot ,table 2) ,adding)) ,key))

;;; Entries

;; No program can hold the core's table, so that stands for an absent value.
(definline gethash (key table &optional default)
  (let* ((core (hash-table-core table))
         (value (%table-get core (core-table-key key table nil) core)))
    (if (%eq value core)
        (%values default nil)
        (%values value t))))

(definline put-hash-entry (key table value)
  (%table-put (hash-table-core table) (core-table-key key table t) value)
  value)

(defun (setf gethash) (value key table &optional default)
  (declare (ignore default))
  (put-hash-entry key table value))

(define-setf-expander gethash (key-form table-form &optional (default-form nil default-p))
  (with-gensyms (key table default value)
    (let ((variables (if default-p (list key table default) (list key table))))
      (values variables
              (if default-p (list key-form table-form default-form) (list key-form table-form))
              (list value)
              `(put-hash-entry ,key ,table ,value)
              `(gethash ,@variables)))))

(defun remhash (key table)
  (let* ((core (hash-table-core table))
         (stored (core-table-key key table nil)))
    (when (%table-remove core stored)
      (when (hash-table-buckets table)
        (forget-equalp-key stored (hash-table-buckets table)))
      t)))

;;; Iteration

(defun hash-table-entries (table)
  (%table-entries (hash-table-core table)))

;; The index after the last entry. An iteration stops there, so that it does not run on through entries that it adds.
(defun hash-entries-end (entries)
  (do ((end (%length entries) (- end 2)))
      ((or (<= end 0) (not (eq (%ref entries (- end 2)) entries))) end)))

;; A loop that calls OPERATOR, a list that lacks only the arguments, on each key and value of TABLE.
(defun table-mapping-form (operator table)
  (with-gensyms (entries index end)
    `(let* ((,entries (hash-table-entries ,table))
            (,index 0)
            (,end (hash-entries-end ,entries)))
       (as-long-as (%< ,index ,end)
         (unless (%eq (%ref ,entries ,index) ,entries)
           (,@operator (%ref ,entries ,index) (%ref ,entries (%add ,index 1))))
         (setq ,index (%add ,index 2))))))

(defun maphash (function table)
  (let ((function (%callable function)))
    (macrolet ((map-entries () (table-mapping-form '(funcall function) 'table)))
      (map-entries))))

;; A function that is written out needs no closure.
(define-compiler-macro maphash (&whole form function table &environment environment)
  (let ((operator (visible-function function environment)))
    (if operator (table-mapping-form (list operator) table) form)))

(defun hash-table-iterator (table)
  (let* ((entries (hash-table-entries table))
         (end (hash-entries-end entries))
         (index -2))
    (lambda ()
      (loop while (< (incf index 2) end)
            unless (eq (%ref entries index) entries)
              return (values t (%ref entries index) (%ref entries (1+ index)))))))

(defmacro with-hash-table-iterator ((name table) &body body)
  (with-gensyms (iterator)
    `(let ((,iterator (hash-table-iterator ,table)))
       (macrolet ((,name () '(funcall ,iterator)))
         ,@body))))
