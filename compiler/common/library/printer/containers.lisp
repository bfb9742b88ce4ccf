;;;; How lists, arrays, structures and the system's own objects are printed.

;;; Lists

(definline one-argument-form-p (form)
  (and (consp (cdr form)) (null (cddr form))))

;; The characters that the reader turned into FORM, if it is part of a backquoted template.
(defun backquote-prefix-of (form)
  (and (one-argument-form-p form)
       (case (car form)
         (quasiquote "`")
         (unquote ",")
         (unquote-splicing ",@"))))

;; Whether TAIL, which follows an element of a list, is written after a dot.
(defun dotted-tail-p (tail)
  (or (atom tail) (backquote-prefix-of tail) (shared-tail-p tail)))

(defun output-list (list stream)
  (let ((prefix (backquote-prefix-of list)))
    (cond (prefix (output-prefixed-form prefix list stream))
          (*print-level* (with-deeper-print-level (stream) (output-list-elements list stream)))
          (t (output-list-elements list stream)))))

(defun output-prefixed-form (prefix form stream)
  (write-string prefix stream)
  (output-object (second form) stream))

(defun output-list-elements (list stream)
  (put-char #\( stream)
  (loop for count from 0
        do (when (print-length-reached-p count)
             (put-text "..." stream)
             (return))
           (output-object (pop list) stream)
           (when (null list)
             (return))
           (put-char #\Space stream)
           (when (dotted-tail-p list)
             (put-text ". " stream)
             (output-object list stream)
             (return)))
  (put-char #\) stream))

;;; Arrays

(defun output-array (array stream)
  (cond ((not (or *print-array* *print-readably*)) (output-array-type array stream))
        ((bit-vector-p array)
         (put-text "#*" stream)
         (dotimes (index (length array))
           (put-char (if (zerop (aref array index)) #\0 #\1) stream)))
        ((and *print-readably* (not (array-syntax-suffices-p array))) (output-array-with-type array stream))
        ((vectorp array) (output-array-slice array (list (length array)) 0 "#(" stream))
        (t (put-char #\# stream)
           (put-text (integer-to-string (array-rank array) 10) stream)
           (put-char #\A stream)
           (output-array-slice array (array-dimensions array) 0 "(" stream))))

(defun output-array-type (array stream)
  (print-unreadable-object (array stream :identity t)
    (write (type-of array) :stream stream :level nil :length nil)))

;; The standard syntax shows neither the element type nor the dimensions that follow an empty one.
(defun array-syntax-suffices-p (array)
  (and (eq (array-element-type array) t)
       (every #'zerop (member 0 (array-dimensions array)))))

;; The syntax is SBCL's: #A(dimensions element-type . contents).
(defun output-array-with-type (array stream)
  (let ((dimensions (if (vectorp array) (list (length array)) (array-dimensions array))))
    (labels ((contents (dimensions start)
               (if dimensions
                   (loop for index below (first dimensions)
                         collect (contents (rest dimensions) (+ (* start (first dimensions)) index)))
                   (row-major-aref array start))))
      (put-text "#A" stream)
      (output-object (list* dimensions (array-element-type array) (contents dimensions 0)) stream))))

;; Writes the part of ARRAY that has these last DIMENSIONS, and is number START among such parts.
(defun output-array-slice (array dimensions start prefix stream)
  (flet ((output-elements (stream)
           (dotimes (index (first dimensions))
             (when (plusp index)
               (put-char #\Space stream)
               (pprint-newline (if (rest dimensions) :linear :fill) stream))
             (when (print-length-reached-p index)
               (put-text "..." stream)
               (return))
             (output-array-slice array (rest dimensions) (+ (* start (first dimensions)) index) "(" stream))))
    (if dimensions
        (call-between-delimiters prefix ")" stream #'output-elements)
        (output-object (row-major-aref array start) stream))))

;; Calls FUNCTION with a stream, one level down. That is in a logical block if the pretty printer is on.
(defun call-between-delimiters (prefix suffix stream function)
  (if *print-pretty*
      (pprint-logical-block (stream nil :prefix prefix :suffix suffix)
        (funcall function stream))
      (with-deeper-print-level (stream)
        (write-string prefix stream)
        (funcall function stream)
        (write-string suffix stream))))

;;; Structures

(defun print-structure (structure stream)
  (let ((layout (layout-of structure)))
    (flet ((output-slots (stream)
             (output-with-escapes (layout-name layout) stream)
             (loop for name in (structure-slot-names layout)
                   for count from 0
                   do (put-char #\Space stream)
                      (pprint-newline :linear stream)
                      (when (print-length-reached-p count)
                        (put-text "..." stream)
                        (return))
                      (put-char #\: stream)
                      (output-escaped-name (symbol-name name) stream)
                      (put-char #\Space stream)
                      (pprint-newline :miser stream)
                      (output-object (%slot structure (1+ count)) stream))))
      (call-between-delimiters "#S(" ")" (output-stream-of stream) #'output-slots)
      structure)))

;;; Objects that cannot be read back

(defun write-unreadable-object (object stream type identity body)
  (when *print-readably*
    (error 'print-not-readable :object object))
  (let ((stream (output-stream-of stream)))
    (flet ((output-description ()
             (when type
               (write (type-of object) :stream stream :circle nil :level nil :length nil)
               (put-char #\Space stream))
             (when body
               (funcall body))
             (when identity
               (when (or body (not type))
                 (put-char #\Space stream))
               (format stream "{~X}" (printed-identity object)))))
      (cond ((active-pretty-printer stream)
             (pprint-logical-block (stream nil :prefix "#<" :suffix ">")
               (output-description)))
            (t (put-text "#<" stream)
               (output-description)
               (put-char #\> stream)))))
  nil)

;; Objects move, so a number that looks like an address stands for one. Only the latest are remembered, since this list
;; keeps them alive.
(defvar *printed-identities* nil)

(defun printed-identity (object)
  (let ((known *printed-identities*))
    (or (cdr (assoc object known :test #'eq))
        (let ((number (if known (+ (cdar known) 16) #x1001000003))
              (oldest (nthcdr 100 known)))
          (when oldest
            (setf (cdr oldest) nil))
          (push (cons object number) *printed-identities*)
          number))))

(defun output-system-object (object stream)
  (typecase object
    ((or generic-function restart) (print-object object stream))
    (function (output-function object stream))
    (hash-table (output-hash-table object stream))
    (package (print-unreadable-object (object stream)
               (format stream "PACKAGE ~:[(deleted)~;~:*~S~]" (package-name object))))
    (pathname (when (print-escape-p)
                (put-text "#P" stream))
              (output-string (namestring object) stream))
    (random-state (output-random-state object stream))
    (t (print-unreadable-object (object stream :type t :identity t)))))

(defun output-hash-table (table stream)
  (if (and *print-readably* *read-eval*)
      (format stream "#.~W" `(table-of-pairs ',(hash-table-test table)
                                             ',(loop for key being the hash-keys of table using (hash-value value)
                                                     collect (cons key value))))
      (print-unreadable-object (table stream :type t :identity t)
        (format stream ":TEST ~S :COUNT ~D" (hash-table-test table) (hash-table-count table)))))

(defun table-of-pairs (test pairs)
  (let ((table (make-hash-table :test test)))
    (loop for (key . value) in pairs
          do (setf (gethash key table) value))
    table))

(defun output-random-state (state stream)
  (if *read-eval*
      (format stream "#.~S" (list 'new-random-state
                                  (random-state-seed state) (random-state-words state) (random-state-next state)))
      (print-unreadable-object (state stream :type t :identity t))))

(defun output-function (function stream)
  (let ((name (%function-name function)))
    (print-unreadable-object (function stream :identity (null name))
      (format stream "FUNCTION ~:[(LAMBDA)~;~:*~S~]" name))))
