;;;; The operators of the pretty printer, and its dispatch tables.

;;; Logical blocks

;; Calls BODY with a pretty stream and the items of LIST.
(defun call-with-logical-block (stream list prefix per-line suffix body)
  (unless (stringp prefix)
    (%type-error prefix 'string))
  (unless (stringp suffix)
    (%type-error suffix 'string))
  (labels ((output-block (stream)
             (with-deeper-print-level (stream)
               (let ((printer (pretty-printer-of stream)))
                 (write-string prefix stream)
                 (start-pretty-block printer (and per-line prefix) suffix)
                 (funcall body stream (make-block-items list))
                 (end-pretty-block printer)
                 (write-string suffix stream))))
           (output-on-pretty-stream (stream)
             (call-with-pretty-stream stream #'output-block)))
    (let ((stream (output-stream-of stream)))
      (cond ((or (not (listp list)) (backquote-prefix-of list)) (output-object list stream))
            ((not *print-circle*) (output-on-pretty-stream stream))
            ((and list (eq list *circle-current*))
             (let ((*circle-current* nil))
               (output-on-pretty-stream stream)))
            (t (call-with-circle-label list stream #'output-on-pretty-stream)))))
  nil)

;; Whether PPRINT-POP has an element to give. If not, this writes what stands for the rest of the list.
(defun block-items-continue-p (items stream)
  (let ((rest (block-items-rest items))
        (count (block-items-count items)))
    (flet ((output-tail ()
             (put-text ". " stream)
             (output-object rest stream)
             nil))
      (cond ((not (listp rest)) (output-tail))
            ((print-length-reached-p count) (put-text "..." stream) nil)
            ((and rest (plusp count) (dotted-tail-p rest)) (output-tail))
            (t t)))))

(defun pop-block-item (items)
  (incf (block-items-count items))
  (pop (block-items-rest items)))

(defun pprint-newline (kind &optional stream)
  (case kind
    ((:linear :fill :miser :mandatory))
    (t (%type-error kind '(member :linear :fill :miser :mandatory))))
  (let ((printer (active-pretty-printer (output-stream-of stream))))
    (when printer
      (add-newline-mark printer kind))
    nil))

(defun pprint-indent (relative-to amount &optional stream)
  (unless (member relative-to '(:block :current))
    (%type-error relative-to '(member :block :current)))
  (let ((printer (active-pretty-printer (output-stream-of stream))))
    (when printer
      (add-pretty-mark printer relative-to (values (truncate amount)) nil))
    nil))

(defun pprint-tab (kind column step &optional stream)
  (unless (member kind '(:line :section :line-relative :section-relative))
    (%type-error kind '(member :line :section :line-relative :section-relative)))
  (let ((printer (active-pretty-printer (output-stream-of stream))))
    (when printer
      (add-tab-mark printer kind column step))
    nil))

(defun add-tab-mark (printer kind column step)
  (setf (pretty-has-tabs printer) t)
  (add-pretty-mark printer kind column step))

;;; Lists

(defun pprint-separated (stream list parenthesize newline tab-size)
  (pprint-logical-block (stream list :prefix (if parenthesize "(" "") :suffix (if parenthesize ")" ""))
    (pprint-exit-if-list-exhausted)
    (loop (output-object (pprint-pop) stream)
          (pprint-exit-if-list-exhausted)
          (put-char #\Space stream)
          (when tab-size
            (pprint-tab :section-relative 0 tab-size stream))
          (pprint-newline newline stream))))

(defun pprint-fill (stream list &optional (colon t) at-sign)
  (declare (ignore at-sign))
  (pprint-separated stream list colon :fill nil))

(defun pprint-linear (stream list &optional (colon t) at-sign)
  (declare (ignore at-sign))
  (pprint-separated stream list colon :linear nil))

(defun pprint-tabular (stream list &optional (colon t) at-sign tab-size)
  (declare (ignore at-sign))
  (pprint-separated stream list colon :fill (or tab-size 16)))

;;; Dispatch

;; An entry is a list of a type, a function and a priority.
(defun custom-pprint-function (object table)
  (loop for (type function priority) in (pprint-dispatch-table-entries table)
        when (typep object type)
          return function))

(defun standard-pprint-function (object)
  (cond ((consp object) #'pprint-list-or-form)
        ((and (arrayp object) (not (stringp object)) (not (bit-vector-p object))) #'pprint-by-default)))

(defun pprint-by-default (stream object)
  (output-plainly object (output-stream-of stream)))

(defun pprint-dispatch-table-of (designator)
  (cond ((null designator) *standard-pprint-dispatch*)
        ((pprint-dispatch-table-p designator) designator)
        (t (%type-error designator '(or null pprint-dispatch-table)))))

(defun pprint-dispatch (object &optional (table *print-pprint-dispatch*))
  (let ((function (or (custom-pprint-function object (pprint-dispatch-table-of table))
                      (standard-pprint-function object))))
    (if function
        (values function t)
        (values #'pprint-by-default nil))))

(defun copy-pprint-dispatch (&optional (table *print-pprint-dispatch*))
  (make-pprint-dispatch-table (pprint-dispatch-table-entries (pprint-dispatch-table-of table))))

;; The list of entries is never changed in place, so copies of a table may share it.
(defun set-pprint-dispatch (type function &optional (priority 0) (table *print-pprint-dispatch*))
  (unless (realp priority)
    (%type-error priority 'real))
  (when (eq (pprint-dispatch-table-of table) *standard-pprint-dispatch*)
    (error "The standard pprint dispatch table cannot be changed."))
  (let ((others (remove type (pprint-dispatch-table-entries table) :key #'first :test #'equal)))
    (setf (pprint-dispatch-table-entries table)
          (if function
              (stable-sort (cons (list type function priority) (copy-list others)) #'> :key #'third)
              others)))
  nil)

(defun output-prettily (object stream)
  (let ((custom (and (custom-pprint-dispatch-p) (custom-pprint-function object *print-pprint-dispatch*))))
    (cond (custom (call-with-pretty-stream stream (lambda (stream) (funcall custom stream object))))
          ((consp object) (or (output-if-short object stream) (pprint-list-or-form stream object)))
          (t (output-plainly object stream)))))

;;; Most lists are plain data that fits on the line. Those are printed with no pretty stream.

(defun output-if-short (list stream)
  (unless (or *print-circle* (pretty-printer-of stream) (custom-pprint-dispatch-p) *print-lines*)
    (let ((room (- (or *print-right-margin* 80) (or (stream-column stream) 0))))
      (when (room-after-plain-data list room)
        (let ((text (let ((*print-pretty* nil))
                      (with-output-to-string (buffer)
                        (output-list list buffer)))))
          (and (<= (length text) room)
               (not (find #\Newline text))
               (write-string text stream)))))))

;; The most that could be left of ROOM after OBJECT. It is NIL if the object cannot fit, has a layout of its own, or
;; may be printed by a program's method, which must not run twice.
(defun room-after-plain-data (object room)
  (cond ((<= room 0) nil)
        ((consp object)
         (and (not (form-layout object))
              (loop while (and room (consp object))
                    do (setq room (room-after-plain-data (pop object) (1- room)))
                    finally (return (and room (room-after-plain-data object room))))))
        ((or (symbolp object) (numberp object) (characterp object)) (1- room))
        ((stringp object) (- room (length object)))))
