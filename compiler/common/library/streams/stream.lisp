;;;; What a stream is, and what can be asked of any stream.
;;;;
;;;; Every stream has a SOURCE, which says where its input comes from, and a SINK, which says where its output goes.
;;;; Either is NIL if it does not go that way, and :CLOSED once it has been closed.
;;;;
;;;;   source   :string :text :binary :synonym :two-way :echo :concatenated
;;;;   sink     a handle that takes UTF-8, :string :pretty :function :text :binary :synonym :two-way :broadcast

(defstruct (stream (:built-in t) (:conc-name stream-own-) (:predicate streamp) (:copier nil)
                   (:constructor make-plain-stream (source sink &key handle text counter)))
  ;; The characters of BUFFER from INDEX to LIMIT are the next to be read. A file has one line there at a time.
  (buffer "") (index 0) (limit 0)
  source sink
  (column 0)
  ;; A string stream has collected FILL characters in TEXT. So has a pretty stream, whose COUNTER is its printer. A
  ;; function stream has its two functions here.
  text (fill 0) counter
  handle
  (encoding 0))

(defstruct (string-stream (:built-in t) (:include stream) (:conc-name string-stream-own-) (:copier nil)
                          (:predicate string-stream-p)
                          (:constructor make-string-source (buffer index limit &aux (source :string) (start index)))
                          (:constructor make-string-sink (sink text counter &optional (element-type 'character))))
  (start 0)
  (element-type 'character))

(defstruct (file-stream (:built-in t) (:include stream) (:conc-name file-stream-own-) (:copier nil)
                        (:predicate file-stream-p)
                        (:constructor make-file-stream (pathname element-type width signed encoding format)))
  pathname element-type format
  ;; How many bytes an integer takes, or NIL in a file of characters.
  width signed
  ;; Those of BYTES from BYTE-INDEX on are the next to be read.
  (bytes #()) (byte-index 0))

;; Every character passes through these slots, so they are reached with no check that the stream is one.
(define-record-slots
  stream-buffer stream-index stream-limit stream-source stream-sink stream-known-column stream-text stream-fill
  stream-counter)

;;; Errors

(define-condition misused-stream-error (stream-error simple-condition) ()
  (:report report-simple-message))

(defun report-simple-message (condition stream)
  (apply #'format stream (simple-condition-format-control condition) (simple-condition-format-arguments condition)))

;; Signals that STREAM, whose source or sink is WAY, is not what DESCRIPTION says.
(defun refuse-stream (stream way description expected-type)
  (if (eq way :closed)
      (error 'misused-stream-error :stream stream :format-control "~S is closed" :format-arguments (list stream))
      (error 'simple-type-error :datum stream :expected-type expected-type
                                :format-control "~S is not ~A" :format-arguments (list stream description))))

(defun refuse-input (stream description)
  (refuse-stream stream (stream-source stream) description
                 (if (stream-source stream) nil '(satisfies input-stream-p))))

(defun refuse-output (stream description)
  (refuse-stream stream (stream-sink stream) description
                 (if (stream-sink stream) nil '(satisfies output-stream-p))))

(defun checked-stream (object)
  (if (streamp object) object (%type-error object 'stream)))

;; The end of the part of a sequence of this LENGTH that is to be read or written.
(defun transfer-end (length start end)
  (let ((end (or end length)))
    (unless (and (%fixnump end) (<= 0 end length))
      (%type-error end `(integer 0 ,length)))
    (unless (and (%fixnump start) (<= 0 start end))
      (%type-error start `(integer 0 ,end)))
    end))

;; A new string of the characters of a simple string from START to END.
(definline string-piece (string start end)
  (%subvector string start (- end start)))

(defun simple-text (string)
  (cond ((and (%vectorp string) (eq (%kind string) 1)) string)
        ((stringp string) (simple-string-of string))
        (t (%type-error string 'string))))

;;; Streams that are made of others

(defstruct (synonym-stream (:built-in t) (:include stream) (:conc-name synonym-stream-own-) (:copier nil)
                           (:predicate nil)
                           (:constructor new-synonym-stream (symbol &aux (source :synonym) (sink :synonym))))
  symbol)

(defstruct (two-way-stream (:built-in t) (:include stream) (:conc-name two-way-stream-own-) (:copier nil)
                           (:predicate nil)
                           (:constructor new-two-way-stream (input output &aux (source :two-way) (sink :two-way))))
  input output)

(defstruct (echo-stream (:built-in t) (:include stream) (:conc-name echo-stream-own-) (:copier nil) (:predicate nil)
                        (:constructor new-echo-stream (input output &aux (source :echo) (sink :two-way))))
  input output)

(defstruct (broadcast-stream (:built-in t) (:include stream) (:conc-name broadcast-stream-own-) (:copier nil)
                             (:predicate nil) (:constructor new-broadcast-stream (parts &aux (sink :broadcast))))
  parts)

(defstruct (concatenated-stream (:built-in t) (:include stream) (:conc-name concatenated-stream-own-) (:copier nil)
                                (:predicate nil)
                                (:constructor new-concatenated-stream (parts &aux (source :concatenated))))
  parts)

(defun synonym-stream-symbol (stream) (synonym-stream-own-symbol stream))
(defun two-way-stream-input-stream (stream) (two-way-stream-own-input stream))
(defun two-way-stream-output-stream (stream) (two-way-stream-own-output stream))
(defun echo-stream-input-stream (stream) (echo-stream-own-input stream))
(defun echo-stream-output-stream (stream) (echo-stream-own-output stream))
(defun broadcast-stream-streams (stream) (broadcast-stream-own-parts stream))
(defun concatenated-stream-streams (stream) (concatenated-stream-own-parts stream))

(defun checked-input-stream (object)
  (if (and (streamp object) (input-stream-p object))
      object
      (%type-error object '(and stream (satisfies input-stream-p)))))

(defun checked-output-stream (object)
  (if (and (streamp object) (output-stream-p object))
      object
      (%type-error object '(and stream (satisfies output-stream-p)))))

(defun make-synonym-stream (symbol)
  (if (symbolp symbol) (new-synonym-stream symbol) (%type-error symbol 'symbol)))

(defun make-two-way-stream (input output)
  (new-two-way-stream (checked-input-stream input) (checked-output-stream output)))

(defun make-echo-stream (input output)
  (new-echo-stream (checked-input-stream input) (checked-output-stream output)))

(defun make-broadcast-stream (&rest streams)
  (new-broadcast-stream (mapcar #'checked-output-stream streams)))

(defun make-concatenated-stream (&rest streams)
  (new-concatenated-stream (mapcar #'checked-input-stream streams)))

;; A stream that gives each character to WRITE-CHAR-FUNCTION. COLUMN-FUNCTION takes no arguments.
(defun make-function-stream (write-char-function column-function)
  (make-plain-stream nil :function :text write-char-function :counter column-function))

(defun synonym-target (stream)
  (checked-stream (symbol-value (synonym-stream-symbol stream))))

;; The stream that STREAM reads from next, or NIL if it is not made of others or they are all used up.
(defun inner-input (stream)
  (case (stream-source stream)
    (:synonym (synonym-target stream))
    (:two-way (two-way-stream-input-stream stream))
    (:echo (echo-stream-input-stream stream))
    (:concatenated (first (concatenated-stream-streams stream)))))

;; The same for writing. Of a broadcast stream's, the last is the one that answers questions.
(defun inner-output (stream)
  (case (stream-sink stream)
    (:synonym (synonym-target stream))
    (:two-way (if (typep stream 'echo-stream) (echo-stream-output-stream stream) (two-way-stream-output-stream stream)))
    (:broadcast (first (last (broadcast-stream-streams stream))))))

(defun inner-outputs (stream)
  (case (stream-sink stream)
    ((:synonym :two-way) (list (inner-output stream)))
    (:broadcast (broadcast-stream-streams stream))))

;;; The standard streams

(defvar *process-input* (make-plain-stream :text nil :handle 0))
(defvar *process-output* (make-plain-stream nil 1 :handle 1))
(defvar *process-errors* (make-plain-stream nil 2 :handle 2))

(defvar *standard-input* *process-input*)
(defvar *standard-output* *process-output*)
(defvar *error-output* *process-errors*)
(defvar *trace-output* *process-output*)
(defvar *terminal-io* (new-two-way-stream *process-input* *process-output*))
(defvar *query-io* (new-synonym-stream '*terminal-io*))
;; As under `sbcl --script`, what is written for debugging stays out of a program's output.
(defvar *debug-io* (new-two-way-stream *process-input* *process-errors*))

;; A snapshot must not remember how far another process had read and written.
(at-start (lambda ()
            (setf (stream-index *process-input*) 0
                  (stream-limit *process-input*) 0
                  (stream-known-column *process-output*) 0
                  (stream-known-column *process-errors*) 0)))

(defun designated-stream (designator standard)
  (let ((stream (cond ((null designator) standard) ((eq designator t) *terminal-io*) (t designator))))
    (if (streamp stream) stream (%type-error stream '(or stream boolean)))))

(defun input-stream-of (designator)
  (designated-stream designator *standard-input*))

(defun output-stream-of (designator)
  (designated-stream designator *standard-output*))

;;; Questions

(defun input-stream-p (stream)
  (case (stream-own-source stream)
    ((nil :closed) nil)
    (:synonym (input-stream-p (synonym-target stream)))
    (t t)))

(defun output-stream-p (stream)
  (case (stream-own-sink stream)
    ((nil :closed) nil)
    (:synonym (output-stream-p (synonym-target stream)))
    (t t)))

(defun open-stream-p (stream)
  (case (stream-own-source stream)
    (:closed nil)
    (:synonym (open-stream-p (synonym-target stream)))
    (t t)))

(defun interactive-stream-p (stream)
  (let ((inner (inner-input (checked-stream stream))))
    (if inner
        (interactive-stream-p inner)
        (and (eq stream *process-input*) (%input-terminal-p)))))

(defun stream-element-type (stream)
  (let ((input (inner-input (checked-stream stream)))
        (output (inner-output stream)))
    (cond ((file-stream-p stream) (file-stream-own-element-type stream))
          ((string-stream-p stream) (string-stream-own-element-type stream))
          ((and input output)
           (let ((one (stream-element-type input))
                 (other (stream-element-type output)))
             (if (equal one other) one `(and ,one ,other))))
          ((or input output) (stream-element-type (or input output)))
          ((typep stream 'broadcast-stream) t)
          ((typep stream 'concatenated-stream) nil)
          (t 'character))))

(defun stream-external-format (stream)
  (let ((inner (inner-output (checked-stream stream))))
    (cond ((file-stream-p stream) (file-stream-own-format stream))
          (inner (stream-external-format inner))
          ((stream-own-handle stream) :utf-8)
          (t :default))))

;;; Closing

(defun close (stream &key abort)
  (let ((handle (stream-own-handle stream)))
    ;; The process's own streams stay open, since errors are reported there.
    (when (or (null handle) (file-stream-p stream))
      (setf (stream-source stream) :closed
            (stream-sink stream) :closed
            (stream-index stream) 0
            (stream-limit stream) 0
            (stream-own-handle stream) nil)
      (when handle
        (%close handle abort)))
    t))

(defmacro with-open-stream ((variable stream) &body body)
  (multiple-value-bind (forms declarations) (parse-body body)
    (with-gensyms (opened)
      `(let* ((,opened ,stream)
              (,variable ,opened))
         ,@declarations
         (unwind-protect (progn ,@forms)
           (close ,opened))))))
